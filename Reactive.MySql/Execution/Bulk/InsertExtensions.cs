using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>Inserts one object.</summary>
public static class InsertExtensions
{
    /// <summary>
    /// Inserts an object, each public property into the column that <c>Query&lt;T&gt;</c> would fill it from. An AUTO_INCREMENT key that is
    /// zero or null is generated, and returned as <see cref="ExecuteResult.LastInsertId"/>.
    /// </summary>
    /// <remarks>It first asks for the table's columns. On a session, await it before the next write or the commit.</remarks>
    /// <exception cref="ArgumentException">A property has no column, or its value cannot be bound.</exception>
    public static async Task<ExecuteResult> InsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        this MySqlExecutor db, string table, T item, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(db);
        ArgumentNullException.ThrowIfNull(item);

        // A commit that was called next would otherwise get between the two steps, and leave the row out of its transaction.
        using IDisposable? exclusion = (db as MySqlSession)?.Core.BeginBulk();
        List<TableColumn> all = await TableColumn.ListAsync(db, Sql.Name(table), cancellationToken).ConfigureAwait(false);
        ObjectColumns mapped = ObjectColumns.AsMapped(typeof(T), all);
        (TableColumn Column, BoundValue Value)[] given = [.. mapped.Columns
            .Select((column, index) => (Column: column, Value: Bind(mapped, item, index, db.Context.Options)))
            .Where(cell => !(cell.Column.IsAutoIncrement && IsUnset(cell.Value)))];

        Sql names = Sql.Join($", ", given.Select(cell => Sql.Name(cell.Column.Name)));
        Sql insert = $"INSERT INTO {Sql.Name(table)} ({names}) VALUES ({Sql.Join($", ", given.Select(cell => (Sql)$"{cell.Value}"))})";
        Sql step = exclusion is null ? insert : insert.With(new StatementSettings { IsObjectInsert = true });
        return await db.ExecuteAsync(step, cancellationToken).ConfigureAwait(false);
    }

    private static bool IsUnset(BoundValue key) => key is { IsNull: true } or { Kind: BoundKind.Int64 or BoundKind.UInt64, Bits: 0 };

    private static BoundValue Bind(ObjectColumns mapped, object item, int index, MySqlOptions options)
    {
        try
        {
            return BoundValue.Capture(mapped.GetValue(item, index, options)).Resolve(options);
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"Column {mapped.Columns[index].Name}: {error.Message}", error);
        }
    }
}
