using System.Globalization;
using System.Text.Json;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public class SharedCaseTests
{
    [TestMethod]
    [OnTargets(Except = [Target.MariaDb, Target.MariaDbText])]
    public async Task Every_case_reads_as_expected_under_two_cultures(Target target)
    {
        List<JsonElement> cases = await LoadAsync(target.Kind());
        await using MySqlClient client = await target.ClientAsync();
        List<string> failures = [];
        foreach (JsonElement item in cases)
        {
            await using MySqlSession session = await client.OpenSessionAsync();
            foreach (JsonElement statement in item.GetProperty("setup").EnumerateArray())
                await session.ExecuteAsync(Sql.Raw(statement.GetString()!));

            Row row = await session.Query(Sql.Raw(item.GetProperty("sql").GetString()!)).SingleAsync();
            row.Columns[0].Format.Should().Be(ValueSession.GetRowFormat(target));
            string? expected = item.TryGetProperty("error", out _) ? nameof(InvalidCastException) : item.GetProperty("expect").GetString();
            foreach (string culture in new[] { "", "de-DE" })
            {
                CultureInfo.CurrentCulture = new(culture);
                string? actual = Read(row, item.GetProperty("as").GetString()!);
                if (actual != expected)
                    failures.Add($"{item.GetProperty("name")} ({culture}): {actual} instead of {expected}");
            }
        }

        cases.Should().NotBeEmpty();
        failures.Should().BeEmpty();
    }

    /// <summary>The cases that the server has the features for.</summary>
    internal static async Task<List<JsonElement>> LoadAsync(ServerKind server)
    {
        JsonElement cases = JsonElement.Parse(await File.ReadAllBytesAsync(Path.Combine(AppContext.BaseDirectory, "Cases", "values.json")));
        return [.. cases.EnumerateArray().Where(item => server.Has(NeedsOf(item)))];

        static Feature NeedsOf(JsonElement item) =>
            item.TryGetProperty("needs", out JsonElement needs) ? Enum.Parse<Feature>(needs.GetString()) : Feature.None;
    }

    /// <summary>Reads a value as a case's type and spells it as the cases do, or gives the name of the exception.</summary>
    internal static string? Read(Row row, string type)
    {
        try
        {
            return type switch
            {
                "string" => row.Get<string?>(0),
                "bytes" => row.Get<byte[]?>(0) is { } bytes ? Convert.ToHexStringLower(bytes) : null,
                "bool" => row.Get<bool?>(0)?.ToString(),
                "sbyte" => Read<sbyte>(row),
                "byte" => Read<byte>(row),
                "short" => Read<short>(row),
                "int" => Read<int>(row),
                "uint" => Read<uint>(row),
                "long" => Read<long>(row),
                "ulong" => Read<ulong>(row),
                "decimal" => Read<decimal>(row, "0.############################"),
                "float" => Read<float>(row),
                "double" => Read<double>(row),
                "DateOnly" => Read<DateOnly>(row, "O"),
                "DateTime" => Read<DateTime>(row, "yyyy-MM-ddTHH:mm:ss.ffffff"),
                "TimeSpan" => Read<TimeSpan>(row),
                "TimeOnly" => Read<TimeOnly>(row),
                "Guid" => Read<Guid>(row),
                _ => throw new ArgumentOutOfRangeException(nameof(type), type, null),
            };
        }
        catch (InvalidCastException)
        {
            return nameof(InvalidCastException);
        }
    }

    private static string? Read<T>(Row row, string? format = null)
        where T : struct, IFormattable
    {
        T? value = row.Get<T?>(0);
        row.As<ValueTuple<T?>>().Item1.Should().Be(value);
        return value?.ToString(format, CultureInfo.InvariantCulture);
    }
}
