using System.Collections.Immutable;
using System.Text.Json;
using Reactive.MySql.Documents;
using Reactive.MySql.Documents.Expressions;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using EditKind = Reactive.MySql.Protocol.X.Messages.Edit.Types.Kind;

namespace Reactive.MySql;

/// <summary>
/// A change to the documents or rows that meet a condition. It is immutable, and does nothing until it is executed.
/// A field is a member's path; in a table it is a column, or a path into one such as <c>details-&gt;'$.size'</c>.
/// </summary>
public sealed class ModifyStatement
{
    private readonly Selection _selection;
    private readonly ImmutableList<Func<Selection.Parts, Edit>> _edits;

    internal ModifyStatement(Selection selection, ImmutableList<Func<Selection.Parts, Edit>>? edits = null) =>
        (_selection, _edits) = (selection, edits ?? []);

    private Store Store => _selection.Store;

    /// <summary>
    /// Sets a field to a value. A string is a value, never an expression. A document that lacks the field's parent stays as it is.
    /// </summary>
    public ModifyStatement Set(string field, object? value) => WithValue(EditKind.Set, field, value);

    /// <summary>Sets a field to the result of an expression, such as <c>age + 1</c>.</summary>
    public ModifyStatement SetExpression(string field, string expression)
    {
        Clause<Node> clause = Clause.Value(expression, Store.Kind);
        FieldName target = Clause.Target(field, Store.Kind);
        return new ModifyStatement(_selection.Using(clause), _edits).With(EditKind.Set, target, parts => IsWholeColumn(target)
            ? clause.Build(parts.Resolve)
            : WholeNumbers.Keep(parts.Value(clause.Build(parts.Resolve))));
    }

    /// <summary>Removes a member or an array element.</summary>
    public ModifyStatement Unset(string field) => With(EditKind.Unset, Clause.Target(field, Store.Kind), _ => null);

    /// <summary>Merges a JSON object into each document as RFC 7396 says: a null removes its member.</summary>
    public ModifyStatement Patch(JsonElement patch)
    {
        if (Store.Kind != StoreKind.Documents)
            throw new InvalidOperationException("Patch applies to documents. For a JSON column, call SetExpression with JSON_MERGE_PATCH.");
        return patch.ValueKind == JsonValueKind.Object
            ? WithValue(EditKind.Patch, "$", patch)
            : throw new ArgumentException("A patch must be a JSON object.", nameof(patch));
    }

    /// <summary>Inserts a value before the element that the field names, such as <c>tags[0]</c>.</summary>
    public ModifyStatement ArrayInsert(string field, object? value) => WithValue(EditKind.ArrayInsert, field, value);

    /// <summary>Adds a value at the end of an array. A document that lacks the array stays as it is.</summary>
    public ModifyStatement ArrayAppend(string field, object? value) => WithValue(EditKind.ArrayAppend, field, value);

    /// <inheritdoc cref="FindQuery{T}.Bind"/>
    public ModifyStatement Bind(string name, object? value) => new(_selection.Bind(name, value), _edits);

    /// <inheritdoc cref="FindQuery{T}.Sort"/>
    public ModifyStatement Sort(params string[] keys) => new(_selection.Sort(keys), _edits);

    /// <summary>Changes at most this many.</summary>
    public ModifyStatement Limit(long count) => new(_selection.Limit(count), _edits);

    /// <summary>Applies the changes.</summary>
    public async Task<ExecuteResult> ExecuteAsync(CancellationToken cancellationToken = default)
    {
        if (_edits.IsEmpty)
            throw new InvalidOperationException(
                "There is nothing to change. Call Set, Unset, Patch, ArrayInsert or ArrayAppend, and use the statement that it returns.");

        MessageCommand command = _selection.ToCommand(ClientFrame.Update, Store.Writes, parts => new UpdateRequest
        {
            Store = Store.WireName,
            StoreKind = Store.Kind,
            Condition = parts.Condition,
            Order = { parts.Order },
            Page = parts.Page,
            Edits = { _edits.Select(edit => edit(parts)) },
        });
        return await Store.Executor.RunAsync(command, cancellationToken).ConfigureAwait(false);
    }

    internal ModifyStatement With(EditKind kind, FieldName field, Func<Selection.Parts, Node?> value)
    {
        kind = kind == EditKind.Set && IsWholeColumn(field) ? EditKind.SetColumn : kind;
        return new(_selection, _edits.Add(parts => new Edit { Kind = kind, Field = field, Value = value(parts) }));
    }

    private static bool IsWholeColumn(FieldName field) => field is { HasColumn: true, Path.Count: 0 };

    private ModifyStatement WithValue(EditKind kind, string text, object? value)
    {
        FieldName field = Clause.Target(text, Store.Kind);
        Operand operand = Operands.Of(value, kind == EditKind.Set && IsWholeColumn(field) ? StoreKind.Rows : StoreKind.Documents);
        return With(kind, field, parts => operand(parts.Values));
    }
}
