using System.Data.Common;
using System.Globalization;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Reliability;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>Generated statements give the rows, store the values and fail as they do through MySqlConnector, which writes literals.</summary>
[TestClass]
public sealed class DifferentialTests
{
    // The first runs are mostly of the columns' own kinds, so that a statement is cached and then meets values of other kinds.
    private static readonly double[] OwnKindByRun = [0.7, 0.9, 0.9, 0.2];

    public TestContext TestContext { get; set; }

    [TestMethod]
    [OnTargets]
    public async Task A_bound_value_means_what_its_literal_means(Target target)
    {
        await using var peer = new MySqlConnector.MySqlConnection(
            $"Server=127.0.0.1;Port={(await target.ServerAsync()).Port};User ID=test;Password=test;Database=test;"
            + "Pooling=false;SslMode=Disabled;AllowPublicKeyRetrieval=true;TreatTinyAsBoolean=false;GuidFormat=None");
        await peer.OpenAsync();
        await using MySqlConnection ado = await target.ConnectAsync("tinyInt1isBit=false");
        await using MySqlClient client = await target.ClientAsync("tinyInt1isBit=false&maxPoolSize=1");
        peer.Run($"SET collation_connection = '{ado.Scalar("SELECT @@collation_connection")}'");
        var table = new SampleTable(peer);
        var generator = new StatementGenerator(FaultPlan.Seed + (int)target, table.Name, hasJsonOperators: !target.IsMariaDb());

        List<string> differences = [];
        HashSet<string> outcomes = [];
        int statements = 0, succeeded = 0;
        for (int shapes = FaultPlan.IsLong ? 3_000 : 150; shapes > 0 && differences.Count < 30; shapes--)
        {
            Shape shape = generator.NextShape();
            foreach (object[] values in OwnKindByRun.Select(ownKind => generator.NextValues(shape, ownKind)))
            {
                DbCommand literal = Command(peer, shape, values, value => Samples.TypedLiteral(value, target));
                string expected = await table.ObserveAsync(shape, () => RunAsync(literal, shape));
                (string Api, Func<Task<List<string>>> Run)[] ways =
                [
                    ("native", () => RunAsync(client, shape, values)),
                    statements % 3 == 0
                        ? ("script", () => RunAsync(Command(ado, shape with { Text = shape.Text + "; SELECT 1 FROM DUAL WHERE 0" }, values), shape))
                        : ("ADO.NET", () => RunAsync(Command(ado, shape, values), shape)),
                ];
                foreach ((string api, Func<Task<List<string>>> run) in ways)
                {
                    string actual = await table.ObserveAsync(shape, run);
                    if (actual != expected)
                        differences.Add($"{api}: {shape.Text} with {string.Join(", ", values.Select(Describe))}: {actual}, not {expected}");
                }

                statements++;
                outcomes.Add(shape.IsWrite ? "" : expected);
                succeeded += expected.StartsWith(SampleTable.Failed, StringComparison.Ordinal) ? 0 : 1;
            }
        }

        TestContext.WriteLine($"{statements} statements, of which {succeeded} succeeded.");
        Assert.IsEmpty(differences, string.Join('\n', ["", .. differences]));
        outcomes.Count.Should().BeGreaterThan(statements / 20, "the comparison must see the values");
        succeeded.Should().BeGreaterThan(statements / 2, "errors alone would prove little");
    }

    private static DbCommand Command(DbConnection connection, Shape shape, object[] values, Func<object, string> literalOf = null)
    {
        string[] pieces = shape.Text.Split('?');
        string text = string.Concat(values.Select((value, i) => pieces[i] + (literalOf?.Invoke(value) ?? $"@p{i}"))) + pieces[^1];
        return connection.Command(text, [.. values.Select((value, i) => ($"p{i}", value))]);
    }

    private static async Task<List<string>> RunAsync(DbCommand command, Shape shape)
    {
        if (shape.IsWrite)
            return [$"{await command.ExecuteNonQueryAsync()}"];

        List<string> rows = [];
        await using DbDataReader reader = await command.ExecuteReaderAsync();
        while (await reader.ReadAsync())
            rows.Add(Cells(reader.FieldCount, reader.GetValue));
        return rows;
    }

    private static async Task<List<string>> RunAsync(MySqlClient client, Shape shape, object[] values)
    {
        string[] pieces = shape.Text.Split('?');
        Sql sql = Sql.Raw(pieces[0]);
        for (int i = 0; i < values.Length; i++)
            sql = $"{sql}{values[i]}{Sql.Raw(pieces[i + 1])}";
        return shape.IsWrite
            ? [$"{(await client.ExecuteAsync(sql)).AffectedRows}"]
            : await client.Query(sql, row => Cells(row.Columns.Count, i => row[i])).ToListAsync();
    }

    private static string Cells(int count, Func<int, object> read) => string.Join(',', Enumerable.Range(0, count).Select(i =>
    {
        try
        {
            return Normalize(read(i));
        }
        catch (Exception error) when (error is InvalidCastException or FormatException or OverflowException)
        {
            return "unreadable";
        }
    }));

    // Text rows have six digits of a FLOAT, and the drivers round a DECIMAL that is too long for .NET in their own ways.
    private static string Normalize(object value) => value switch
    {
        null or DBNull => "NULL",
        string text when text.Contains('\uFFFD') => "unreadable",
        string text => $"'{text}'",
        byte[] bytes => $"x{Convert.ToHexString(bytes)}",
        DateTime moment => moment.ToString("O", CultureInfo.InvariantCulture),
        float number => ((double)number + 0).ToString("G5", CultureInfo.InvariantCulture) + "f",
        double number => (number + 0).ToString("R", CultureInfo.InvariantCulture) + "d",
        decimal number => number.ToString("G27", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private static string Describe(object value) => $"{value?.GetType().Name} {Normalize(value)}";

    /// <summary>Holds the same rows before each statement, and says what a write has made of them.</summary>
    private sealed class SampleTable
    {
        public const string Failed = "error";

        private readonly DbConnection _peer;
        private readonly string _original;
        private readonly string _dump;
        private readonly HashSet<string> _unchanged;

        public SampleTable(DbConnection peer)
        {
            string columns = "id INT PRIMARY KEY, " + string.Join(", ", Samples.Columns.Select(column => $"{column.Name} {column.Type}"));
            _peer = peer;
            _original = peer.Table(columns);

            // With an index a server may compare in another way, and MariaDB keeps placeholders only where a column has one.
            Name = peer.Table(columns + ", KEY (i), KEY (bu), KEY (de), KEY (db), KEY (vc), KEY (l1), KEY (vb), KEY (en), KEY (d), KEY (dt), KEY (ts), KEY (t)");
            for (int row = 0; row < 3; row++)
                peer.Run($"INSERT INTO {_original} VALUES ({row + 1}, {string.Join(", ", Samples.Columns.Select(column => column.Stored[row]))})");
            peer.Run($"INSERT INTO {_original} (id) VALUES (4); INSERT INTO {Name} SELECT * FROM {_original}");
            string cells = string.Join(", ", Samples.Columns.Select(column => $"CONCAT(id, '.{column.Name}=', HEX(CAST({column.Name} AS BINARY)))"));
            _dump = $"SELECT GROUP_CONCAT(CONCAT_WS(' ', id, {cells}) ORDER BY id SEPARATOR ' ') FROM {Name}";
            peer.Run("SET group_concat_max_len = 1000000");
            _unchanged = [.. Dump()];
        }

        public string Name { get; }

        public async Task<string> ObserveAsync(Shape shape, Func<Task<List<string>>> run)
        {
            string outcome;
            try
            {
                List<string> rows = await run();
                if (!shape.IsOrdered)
                    rows.Sort(StringComparer.Ordinal);
                outcome = string.Join(' ', rows.ToArray());
            }
            catch (DbException error) when (error is not (MySqlConnectionException or MySqlProtocolException))
            {
                outcome = Failed;
            }

            string[] now = shape.IsWrite ? Dump() : null;
            if (now is null || _unchanged.SetEquals(now))
                return outcome;
            _peer.Run($"DELETE FROM {Name}; INSERT INTO {Name} SELECT * FROM {_original}");
            return $"{outcome} +[{string.Join(' ', now.Except(_unchanged))}] -[{string.Join(' ', _unchanged.Except(now).Select(cell => cell.Split('.')[0]).Distinct())}]";
        }

        private string[] Dump() => _peer.Scalar(_dump).ToString().Split(' ');
    }
}
