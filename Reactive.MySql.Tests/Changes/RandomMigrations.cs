namespace Reactive.MySql.Tests.Changes;

/// <summary>Alters, swaps and writes to two tables at random, and notes from the server what a stream of them has to deliver.</summary>
internal sealed class RandomMigrations(MySqlSession session, Source source, Random random)
{
    public static readonly string[] Tables = ["left_table", "right_table"];

    private static readonly string[] CharacterSets = ["latin1", "utf8mb4", "cp1251", "koi8r", "utf8", "utf16"];

    private static readonly string[] Types =
    [
        "INT", "INT", "INT UNSIGNED", "TINYINT", "TINYINT UNSIGNED", "BOOL", "BIGINT", "DECIMAL(12, 2)", "DOUBLE", "VARCHAR(20)", "VARCHAR(20)", "CHAR(12)",
        "TEXT", "VARBINARY(20)", "BLOB", "ENUM('a', 'b')", "ENUM('b', 'c', 'a')", "SET('x', 'y')", "VARCHAR(20) CHARSET cp1251", "TEXT COLLATE koi8r_bin",
    ];

    private int _serial;

    /// <summary>Each change of a row, in order, as <see cref="Describe"/> spells it.</summary>
    public List<string> Expected { get; } = [];

    public int Migrations { get; private set; }

    public static string Describe(ChangeKind kind, string table, Row row) => $"{kind} {table}: {row.Spell()}";

    public async Task CreateAsync()
    {
        await RunAsync("SET sql_mode = ''");
        foreach (string table in Tables)
            await RunAsync($"CREATE TABLE {table} (id INT PRIMARY KEY, turn INT, {NewColumn()}, {NewColumn()})");
    }

    public Task StepAsync() => random.Next(12) switch
    {
        < 4 => TryAlterAsync(Pick(Tables)),
        4 => ReplaceAsync(Pick(Tables)),
        _ => WriteAsync(Pick(Tables)),
    };

    /// <summary>A migration changes rows without logging them, so this has each row logged as it is now.</summary>
    public async Task TouchAllAsync(string table)
    {
        await RunAsync($"UPDATE {table} SET turn = {++_serial} ORDER BY id");
        await NoteAsync(ChangeKind.Update, table, "TRUE ORDER BY id");
    }

    private string Pick(string[] choices) => choices[random.Next(choices.Length)];

    private Task<ExecuteResult> RunAsync(string sql) => session.ExecuteAsync(Sql.Raw(sql));

    private string NewColumn() => $"c{++_serial} {Pick(Types)}";

    private async Task<List<string>> ListColumnsAsync(string table) =>
        [.. (await session.Query(Sql.Raw($"SHOW COLUMNS FROM {table}"), row => row.Get<string>(0)).ToListAsync()).Except(["id", "turn"])];

    private async Task NoteAsync(ChangeKind kind, string table, string where) =>
        Expected.AddRange((await session.SelectAsync(source, table, where)).Select(row => Describe(kind, table, row)));

    private async Task WriteAsync(string table)
    {
        int id = random.Next(6);
        bool exists = await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {Sql.Name(table)} WHERE id = {id}") > 0;
        if (exists && random.Next(3) == 0)
        {
            await NoteAsync(ChangeKind.Delete, table, $"id = {id}");
            await RunAsync($"DELETE FROM {table} WHERE id = {id}");
            return;
        }

        string values = string.Concat((await ListColumnsAsync(table)).Select(
            column => $", {column} = {Pick(["NULL", "1", "2", "200", "-3", "3000000000", "'1ж'", "'2é'"])}"));
        await RunAsync(exists ? $"UPDATE {table} SET turn = {++_serial}{values} WHERE id = {id}" : $"INSERT INTO {table} SET id = {id}{values}");
        await NoteAsync(exists ? ChangeKind.Update : ChangeKind.Insert, table, $"id = {id}");
    }

    private async Task TryAlterAsync(string table)
    {
        List<string> columns = await ListColumnsAsync(table);
        var unused = new Queue<string>(columns.OrderBy(_ => random.Next()));
        string Place() => Pick(["", "", " FIRST", " AFTER id", $" AFTER {Pick([.. columns, "turn"])}"]);
        string Swap(string a, string b) => $"CHANGE {a} {b} {Pick(Types)}, CHANGE {b} {a} {Pick(Types)}{Place()}";
        string Clause() => random.Next(unused.Count < 2 ? 3 : 10) switch
        {
            0 or 1 when columns.Count < 8 => $"ADD {NewColumn()}{Place()}",
            <= 2 => Pick(["ENGINE = InnoDB", "COMMENT 'DROP id, FIRST'", $"DEFAULT CHARSET {Pick(CharacterSets)}", $"MODIFY turn INT{Place()}"]),
            3 or 4 => $"DROP {unused.Dequeue()}",
            5 or 6 => $"MODIFY {unused.Dequeue()} {Pick(Types)}{Place()}",
            7 => $"CHANGE {unused.Dequeue()} {NewColumn()}{Place()}",
            _ => Swap(unused.Dequeue(), unused.Dequeue()),
        };

        string clauses = random.Next(10) == 0
            ? $"CONVERT TO CHARACTER SET {Pick(CharacterSets[..^1])}"
            : string.Join(", ", Enumerable.Range(0, random.Next(1, 4)).Select(_ => Clause()));
        try
        {
            await RunAsync($"ALTER TABLE {table} {clauses}");
            Migrations++;
        }
        catch (MySqlException error) when (!error.IsTransient)
        {
            // Random clauses can contradict each other. The server then logs nothing.
        }
    }

    private async Task ReplaceAsync(string table)
    {
        Migrations++;
        switch (random.Next(3))
        {
            case 0:
                await RunAsync($"RENAME TABLE {Tables[0]} TO spare, {Tables[1]} TO {Tables[0]}, spare TO {Tables[1]}");
                break;
            case 1:
                await RunAsync($"CREATE TABLE shadow LIKE {table}");
                await RunAsync($"INSERT INTO shadow SELECT * FROM {table}");
                await TryAlterAsync("shadow");
                await RunAsync($"RENAME TABLE {table} TO old, shadow TO {table}");
                await RunAsync("DROP TABLE old");
                break;
            default:
                await RunAsync($"DROP TABLE {table}");
                await RunAsync($"ALTER DATABASE CHARACTER SET {Pick(CharacterSets[..^1])}");
                await RunAsync($"CREATE TABLE IF NOT EXISTS {table} ({NewColumn()}, turn INT, id INT PRIMARY KEY, {NewColumn()})");
                break;
        }
    }
}
