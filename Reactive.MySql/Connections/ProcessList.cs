namespace Reactive.MySql.Connections;

/// <summary>The server's connections, as a table that can always be read.</summary>
internal static class ProcessList
{
    private const string Columns = "ID, USER, HOST, DB, COMMAND, TIME, STATE, INFO";

    /// <summary>
    /// A derived table named <c>processlist</c>. On MySQL, any query on information_schema.PROCESSLIST fails with error 3854 while
    /// somebody's statement holds an emoji or raw bytes, so that view serves only where performance_schema has none or is off.
    /// </summary>
    public const string Table = $"(SELECT {Columns} FROM information_schema.PROCESSLIST "
        + $"/*!80022 WHERE NOT @@performance_schema UNION ALL SELECT {Columns} FROM performance_schema.processlist */) processlist";
}
