using Reactive.MySql.Tests.Support;
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Values;

/// <summary>A client of its own with one session, for tests whose options and temporary tables must reach nobody else.</summary>
internal sealed class ValueSession(MySqlClient client, MySqlSession session) : IAsyncDisposable
{
    public MySqlSession Session => session;

    public static RowFormat GetRowFormat(Target target) =>
        target.IsText() ? RowFormat.Text : target.IsBinary() ? RowFormat.Binary : RowFormat.X;

    public static async Task<ValueSession> OpenAsync(Target target, string options = "")
    {
        MySqlClient client = await target.ClientAsync(options);
        return new(client, await client.OpenSessionAsync());
    }

    public async Task ExecuteAsync(string sql, params object?[] arguments) => await session.ExecuteAsync(Sql.Raw(sql, arguments));

    public async Task<Row> RowAsync(string sql, params object?[] arguments) => await session.Query(Sql.Raw(sql, arguments)).SingleAsync();

    /// <summary>Makes the table t anew, with one column v that holds the expression, and selects it.</summary>
    public async Task<Row> StoreAsync(string type, string expression, params object?[] arguments)
    {
        await ExecuteAsync("DROP TEMPORARY TABLE IF EXISTS t");
        await ExecuteAsync($"CREATE TEMPORARY TABLE t (v {type})");
        await ExecuteAsync($"INSERT INTO t VALUES ({expression})", arguments);
        return await RowAsync("SELECT v FROM t");
    }

    public async ValueTask DisposeAsync()
    {
        await session.DisposeAsync();
        await client.DisposeAsync();
    }
}
