using System.Data.Common;

namespace Benchmarks;

/// <summary>The row that every driver reads.</summary>
internal sealed record Reading(long Id, int Sensor, string Label, decimal Price, double Value, DateTime TakenAt)
{
    public const string Columns = "id, sensor, label, price, value, taken_at";

    public const string Definition =
        "id BIGINT PRIMARY KEY, sensor INT NOT NULL, label VARCHAR(40) NOT NULL, price DECIMAL(12,2) NOT NULL, value DOUBLE NOT NULL, taken_at DATETIME(6) NOT NULL";

    /// <summary>Depends on every field and costs a few nanoseconds. Summed over a run, it shows that all drivers read the same.</summary>
    public long Checksum
    {
        get
        {
            Span<int> price = stackalloc int[4];
            decimal.GetBits(Price, price);
            long text = (Label.Length * 31) + Label[^1] + (Label[Label.Length / 2] << 8);
            return (Id * 3) + (Sensor * 5L) + (text * 7) + (price[0] * 11L) + price[3] + BitConverter.DoubleToInt64Bits(Value) + (TakenAt.Ticks * 13);
        }
    }

    public static Reading From(DbDataReader reader) =>
        new(reader.GetInt64(0), reader.GetInt32(1), reader.GetString(2), reader.GetDecimal(3), reader.GetDouble(4), reader.GetDateTime(5));

    public static Reading Make(int i) =>
        new(i, i % 1000, $"sensor reading number {i}", (i % 100_000) * 0.01m, i * 0.37, new DateTime(2024, 1, 1).AddTicks(i * 10_000_010L));
}
