using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Documents;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>A table or view, for use with the same builders as a collection.</summary>
public sealed class MySqlTable
{
    private readonly Store _store;

    internal MySqlTable(Store store) => _store = store;

    /// <summary>Its name.</summary>
    public string Name => _store.Name;

    /// <summary>Its rows: these fields of them, or every column.</summary>
    public FindQuery<Row> Select(params string[] fields) => Select<Row>(fields);

    /// <summary>Its rows, mapped as the results of SQL are.</summary>
    public FindQuery<T> Select<[DynamicallyAccessedMembers(RowMapper.Members)] T>(params string[] fields) =>
        new FindQuery<T>(new FindPlan(new Selection(_store)), MappedProjection<T>.Instance).Fields(fields);

    /// <summary>Inserts rows in one statement: all of them or none.</summary>
    /// <param name="columns">The columns that each row has values for; none means all, in the table's order.</param>
    /// <param name="rows">The values.</param>
    /// <param name="cancellationToken">Stops the statement.</param>
    public async Task<ExecuteResult> InsertAsync(
        IEnumerable<string> columns, IEnumerable<object?[]> rows, CancellationToken cancellationToken = default)
    {
        string[] names = [.. columns];
        Operand[][] operands = [.. rows.Select(row => Array.ConvertAll(row, value => Operands.Of(value, StoreKind.Rows)))];
        return operands.Length == 0
            ? default
            : await _store.Executor.RunAsync(_store.Insert(Build, names), cancellationToken).ConfigureAwait(false);

        IEnumerable<NodeList> Build(ValueContext values) =>
            operands.Select(row => new NodeList { Items = { row.Select(operand => operand(values)) } });
    }

    /// <summary>Starts a change to the rows that meet a condition; <c>"true"</c> is all of them.</summary>
    public ModifyStatement Update(string condition) => new(Selection.Required(_store, condition));

    /// <summary>Starts the removal of the rows that meet a condition; <c>"true"</c> is all of them.</summary>
    public RemoveStatement Delete(string condition) => new(Selection.Required(_store, condition));

    /// <summary>How many rows it has.</summary>
    public Task<long> CountAsync(CancellationToken cancellationToken = default) => _store.CountAsync(cancellationToken);

    /// <summary>Whether the server has a table or view of this name that is not a collection.</summary>
    public Task<bool> ExistsAsync(CancellationToken cancellationToken = default) => _store.ExistsAsync(cancellationToken);
}
