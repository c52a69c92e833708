using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Execution.Bulk;

namespace Reactive.MySql;

/// <summary>Fills a table from a sequence, a file or a stream, in constant memory. Either all of it is stored or none.</summary>
/// <remarks>
/// It uses LOAD DATA LOCAL, or multi-row inserts on the X Protocol and where the server has <c>local_infile</c> off.
/// Leaving out a column that has no default is an error, as it is for an INSERT.
/// </remarks>
public static class BulkExtensions
{
    /// <summary>Inserts objects. Each public property or field goes into the column of its name, ignoring case and underscores.</summary>
    /// <exception cref="MySqlBulkException">Rows were skipped or altered, and <see cref="BulkOptions.AllowWarnings"/> is off.</exception>
    public static Task<BulkResult> BulkInsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        this MySqlExecutor db, string table, IAsyncEnumerable<T> rows, BulkOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return BulkInserter.RunAsync<T>(db, table, options ?? new(), target => new(Open(target)), cancellationToken);

        BulkSource<T> Open(BulkTarget target)
        {
            ObjectColumns mapped = ObjectColumns.ByOwnNameFirst(typeof(T), target.Columns);
            return new BulkSource<T>(mapped.Columns, rows, (item, row) =>
            {
                object instance = item ?? throw new ArgumentException("A row of a bulk insert cannot be null.", nameof(rows));
                for (int i = 0; i < mapped.Columns.Length; i++)
                    row.Add(mapped.GetValue(instance, i));
            });
        }
    }

    /// <summary>
    /// Inserts what <paramref name="write"/> makes of each item, with no reflection: <c>(u, row) => row.Add(u.Id).Add(u.Name)</c>.
    /// </summary>
    /// <exception cref="MySqlBulkException">Rows were skipped or altered, and <see cref="BulkOptions.AllowWarnings"/> is off.</exception>
    public static Task<BulkResult> BulkInsertAsync<T>(
        this MySqlExecutor db,
        string table,
        IReadOnlyList<string> columns,
        IAsyncEnumerable<T> rows,
        Action<T, BulkRow> write,
        BulkOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentNullException.ThrowIfNull(rows);
        ArgumentNullException.ThrowIfNull(write);
        const string Remedy = "Name the columns to fill, and add one value for each.";
        return BulkInserter.RunAsync<T>(
            db, table, options ?? new(),
            target => new(new BulkSource<T>(ColumnMatcher.Match(target.Columns, columns, Remedy), rows, write)), cancellationToken);
    }

    /// <inheritdoc cref="BulkInsertAsync{T}(MySqlExecutor, string, IAsyncEnumerable{T}, BulkOptions?, CancellationToken)"/>
    public static Task<BulkResult> BulkInsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        this MySqlExecutor db, string table, IEnumerable<T> rows, BulkOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return db.BulkInsertAsync(table, rows.ToAsyncEnumerable(), options, cancellationToken);
    }

    /// <inheritdoc cref="BulkInsertAsync{T}(MySqlExecutor, string, IReadOnlyList{string}, IAsyncEnumerable{T},
    /// Action{T, BulkRow}, BulkOptions?, CancellationToken)"/>
    public static Task<BulkResult> BulkInsertAsync<T>(
        this MySqlExecutor db,
        string table,
        IReadOnlyList<string> columns,
        IEnumerable<T> rows,
        Action<T, BulkRow> write,
        BulkOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return db.BulkInsertAsync(table, columns, rows.ToAsyncEnumerable(), write, options, cancellationToken);
    }

    /// <summary>Loads delimited text, such as CSV, from a stream, which it leaves open.</summary>
    /// <exception cref="InvalidDataException">The text is malformed or a value does not fit; the message names the line.</exception>
    /// <exception cref="MySqlBulkException">Rows break a constraint, and <see cref="BulkOptions.AllowWarnings"/> is off.</exception>
    public static Task<BulkResult> LoadAsync(
        this MySqlExecutor db, string table, Stream text, LoadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        options ??= new();
        ArgumentNullException.ThrowIfNull(options.DateFormats);
        ArgumentNullException.ThrowIfNull(options.IgnoredColumns);
        return BulkInserter.RunAsync(
            db, table, options, target => DelimitedSource.OpenAsync(text, target, options, cancellationToken), cancellationToken);
    }

    /// <summary>Loads delimited text, such as CSV, from a file.</summary>
    /// <inheritdoc cref="LoadAsync(MySqlExecutor, string, Stream, LoadOptions?, CancellationToken)"/>
    public static async Task<BulkResult> LoadAsync(
        this MySqlExecutor db, string table, string path, LoadOptions? options = null, CancellationToken cancellationToken = default)
    {
        using FileStream file = File.OpenRead(path);
        return await db.LoadAsync(table, file, options, cancellationToken).ConfigureAwait(false);
    }
}
