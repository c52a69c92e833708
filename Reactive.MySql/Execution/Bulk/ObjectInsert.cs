using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Inserts one object, after asking for the columns of its table.</summary>
internal static class ObjectInsert
{
    private static readonly StatementSettings OnSession = new() { IsObjectInsert = true };

    public static async Task<ExecuteResult> RunAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        IMySqlExecutor db, string table, T item, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(item);

        // A commit that was called next would otherwise get between the two steps, and leave the row out of its transaction.
        using IDisposable? exclusion = (db as MySqlSession)?.Core.BeginBulk();
        List<TableColumn> all = await TableColumn.ListAsync(db, Sql.Name(table), cancellationToken).ConfigureAwait(false);
        ObjectColumns mapped = ObjectColumns.AsMapped(typeof(T), all);
        (TableColumn Column, BoundValue Value)[] given = [.. mapped.Columns
            .Select((column, index) => (Column: column, Value: BoundValue.Capture(mapped.GetValue(item, index))))
            .Where(cell => !(cell.Column.IsAutoIncrement && IsUnset(cell.Value)))];

        Sql names = Sql.Join($", ", given.Select(cell => Sql.Name(cell.Column.Name)));
        Sql insert = $"INSERT INTO {Sql.Name(table)} ({names}) VALUES ({Sql.Join($", ", given.Select(cell => (Sql)$"{cell.Value}"))})";
        return await db.ExecuteAsync(exclusion is null ? insert : insert.With(OnSession), cancellationToken).ConfigureAwait(false);
    }

    // Under NO_AUTO_VALUE_ON_ZERO the server would store the zero.
    private static bool IsUnset(BoundValue key) => key.Kind == BoundKind.Custom && key.ToObject() is { } id
        ? TypedId.For(id.GetType()) is { } typed && IsUnset(BoundValue.Capture(typed.Unwrap(id)))
        : key is { IsNull: true } or { Kind: BoundKind.Int64 or BoundKind.UInt64, Bits: 0 };
}
