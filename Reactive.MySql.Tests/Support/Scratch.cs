using Reactive.MySql.Connections;

namespace Reactive.MySql.Tests.Support;

/// <summary>Names, tables and queries for tests that share a server.</summary>
public static class Scratch
{
    /// <summary>The process list, in the form that other tests' statements cannot make unreadable.</summary>
    public static Sql Processes => Sql.Raw(ProcessList.Table);

    /// <summary>A name that no other test uses.</summary>
    public static string Name(string prefix = "t") => $"{prefix}_{Guid.NewGuid():N}"[..(prefix.Length + 13)];

    /// <summary>Creates a table with these columns and returns its quoted name.</summary>
    public static async Task<Sql> TableAsync(this IMySqlExecutor db, string columns = "id INT PRIMARY KEY")
    {
        Sql table = Sql.Name(Name());
        await db.ExecuteAsync($"CREATE TABLE {table} ({Sql.Raw(columns)})");
        return table;
    }

    /// <summary>A derived table <c>numbers</c> of 10^digits rows, whose column <c>n</c> counts from 0 in no set order. It is streamed, never stored.</summary>
    public static Sql Numbers(int digits)
    {
        string ten = string.Join(" UNION ALL ", Enumerable.Range(0, 10).Select(digit => $"SELECT {digit} AS d"));
        string sum = string.Join(" + ", Enumerable.Range(0, digits).Select(i => $"d{i}.d * 1{new string('0', i)}"));

        // Without the hint MySQL makes a hash join, which writes the product to disk before it sends a row.
        return Sql.Raw($"(SELECT /*+ NO_BNL() */ {sum} AS n FROM {string.Join(", ", Enumerable.Range(0, digits).Select(i => $"({ten}) d{i}"))}) numbers");
    }

    /// <summary>A query that would take many minutes. <paramref name="tag"/> finds it in the process list.</summary>
    public static Sql Endless(string tag = "endless") => $"SELECT n, REPEAT('x', 100) AS {Sql.Name(tag)} FROM {Numbers(9)}";

    /// <summary>How many statements that hold <paramref name="tag"/> the server is running, apart from this one.</summary>
    public static Task<int> CountRunningAsync(this IMySqlExecutor db, string tag, int forSeconds = 0) => db.ScalarAsync<int>(
        $"SELECT COUNT(*) FROM {Processes} WHERE info LIKE CONCAT('%', {tag}, '%') AND info NOT LIKE '%processlist%' AND time >= {forSeconds}");

    /// <summary>One of the session's status counters, such as Com_stmt_prepare.</summary>
    public static async Task<long> StatusAsync(this IMySqlExecutor session, string counter) =>
        await session.Query($"SHOW SESSION STATUS LIKE {counter}", row => row.Get<long>(1)).SingleAsync();
}
