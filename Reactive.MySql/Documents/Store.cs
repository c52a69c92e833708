using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Documents;

/// <summary>A collection or a table, and the client or session to reach it through. A null schema is the current one.</summary>
internal sealed record Store(MySqlExecutor Executor, string? Schema, string Name, StoreKind Kind)
{
    public const SqlTraits Writes = SqlTraits.Change | SqlTraits.MayWrite;

    public string Name { get; } = string.IsNullOrEmpty(Name)
        ? throw new ArgumentException("A collection or table needs a name.", nameof(Name))
        : Name;

    public QualifiedName WireName => Schema is null ? new() { Name = Name } : new() { Name = Name, Schema = Schema };

    public Task<long> CountAsync(CancellationToken cancellationToken) =>
        Executor.ScalarAsync<long>($"SELECT COUNT(*) FROM {(Schema is null ? Sql.Name(Name) : Sql.Name(Schema, Name))}", cancellationToken);

    public async Task<bool> ExistsAsync(CancellationToken cancellationToken)
    {
        try
        {
            string pattern = string.Concat(Name.Select(c => c is '%' or '\\' ? '_' : c));
            return (await AdminCommands.ListAsync(Executor, Schema, Kind, pattern, cancellationToken).ConfigureAwait(false)).Contains(Name);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.UnknownDatabase)
        {
            return false;
        }
    }

    public MessageCommand Insert(Func<ValueContext, IEnumerable<NodeList>> rows, IEnumerable<string> columns, bool replaces = false) =>
        new("INSERT", ClientFrame.Insert, Writes, state => new InsertRequest
        {
            Store = WireName,
            StoreKind = Kind,
            Columns = { columns.Select(column => new InsertRequest.Types.Column { Name = column }) },
            Rows = { rows(state.Values) },
            Replaces = replaces,
        });
}
