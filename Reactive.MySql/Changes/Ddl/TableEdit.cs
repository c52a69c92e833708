using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>One clause's change to one column.</summary>
/// <param name="Old">Its name before the statement; null for a new column.</param>
/// <param name="New">Its name afterwards; null for a dropped one.</param>
/// <param name="Definition">Null if it is only renamed or dropped.</param>
/// <param name="IsConditional">Whether the clause has IF EXISTS or IF NOT EXISTS.</param>
internal sealed record ColumnEdit(string? Old, string? New, DeclaredColumn? Definition, bool IsConditional = false);

/// <summary>What the clauses of one statement do to a table. They act together: each names a column as it was called before.</summary>
internal sealed class TableEdit
{
    public List<ColumnEdit> Columns { get; } = [];

    public CharacterSet? NewDefault { get; set; }

    public CharacterSet? ConvertsTo { get; set; }

    public UniqueKeys AddedKeys { get; private set; }

    public void AddKey(UniqueKeys kind) => AddedKeys = kind > AddedKeys ? kind : AddedKeys;

    /// <exception cref="UnknownDdlException">The clauses do not fit these columns, or servers differ in what they make of them.</exception>
    public TableShape Apply(TableShape table)
    {
        List<ColumnEdit> edits = Columns.FindAll(edit => TakesEffect(edit, table));
        RequirePlainConversion(edits);
        CharacterSet? characterSet = ConvertsTo ?? NewDefault ?? table.Default;

        // The old columns keep their order at first. New and moved ones then take their places clause by clause, among the new names.
        List<CatalogColumn> columns = [];
        foreach (CatalogColumn column in table.Columns)
        {
            ColumnEdit edit = edits.Find(edit => column.IsCalled(edit.Old)) ?? new ColumnEdit(column.Name, column.Name, null);
            if (edit.New is not null)
                columns.Add(edit.Definition?.Resolve(characterSet) ?? Convert(column).Rename(edit.New));
        }

        foreach (ColumnEdit edit in edits.Where(edit => edit.Old is null || edit.Definition?.After is not null))
            Place(columns, edit, characterSet);
        if (columns.DistinctBy(column => column.Name, StringComparer.OrdinalIgnoreCase).Count() != columns.Count || columns.Count == 0)
            throw new UnknownDdlException("columns that do not fit those that were known");
        return new TableShape([.. columns], characterSet, AddedKeys > table.Keys ? AddedKeys : table.Keys);
    }

    /// <summary>The table as it was before; null if the statement destroyed some of that knowledge.</summary>
    public TableShape? Undo(TableShape table)
    {
        if (ConvertsTo is not null || !Columns.TrueForAll(IsReversible))
            return null;
        if (!Columns.TrueForAll(edit => Array.Exists(table.Columns, column => column.IsCalled(edit.New))))
            return null;

        List<CatalogColumn> columns = [];
        foreach (CatalogColumn column in table.Columns)
        {
            string? old = Columns.Find(edit => column.IsCalled(edit.New)) is { } edit ? edit.Old : column.Name;
            if (old is not null)
                columns.Add(column.Rename(old));
        }

        return new TableShape([.. columns], NewDefault is null ? table.Default : null, table.Keys);
    }

    private static bool IsReversible(ColumnEdit edit) =>
        edit is { IsConditional: false, New: not null } and ({ Old: null } or { Definition: null });

    private static void Place(List<CatalogColumn> columns, ColumnEdit edit, CharacterSet? characterSet)
    {
        if (edit.Old is not null)
            columns.RemoveAt(IndexOf(columns, edit.New!));

        // MySQL keeps a key that it generated in front, for as long as that is invisible.
        if (edit.Definition!.After == "" && columns is [var first, ..] && first.IsCalled("my_row_id"))
            throw new UnknownDdlException("a column in front of my_row_id");
        int index = edit.Definition.After switch { null => columns.Count, "" => 0, string name => IndexOf(columns, name) + 1 };
        columns.Insert(index, edit.Definition.Resolve(characterSet));
    }

    private static int IndexOf(List<CatalogColumn> columns, string name) =>
        columns.FindIndex(column => column.IsCalled(name)) is >= 0 and int index
            ? index
            : throw new UnknownDdlException($"the unknown column {name}");

    // MariaDB lets several clauses name one column, with rules of its own.
    private bool TakesEffect(ColumnEdit edit, TableShape table)
    {
        string name = edit.Old ?? edit.New!;
        bool IsSame(string? other) => name.Equals(other, StringComparison.OrdinalIgnoreCase);
        bool isShared = Columns.Exists(other => !ReferenceEquals(other, edit)
            && (edit.IsConditional ? IsSame(other.Old) || IsSame(other.New) : edit.Old is not null && IsSame(other.Old)));
        bool exists = Array.Exists(table.Columns, column => column.IsCalled(name));
        if (isShared || (edit is { Old: not null, IsConditional: false } && !exists))
            throw new UnknownDdlException($"what it does to column {name}");
        return !edit.IsConditional || exists == edit.Old is not null;
    }

    private void RequirePlainConversion(List<ColumnEdit> edits)
    {
        bool IsOther(CharacterSet? named) => named is not null && named != ConvertsTo;
        bool IsOtherText(ColumnEdit edit) => IsOther(edit.Definition?.CharacterSet) && edit.Definition!.CharacterSet != CharacterSet.Binary;
        if (ConvertsTo is not null && (IsOther(NewDefault) || edits.Exists(IsOtherText)))
            throw new UnknownDdlException("another character set beside CONVERT TO");
    }

    private CatalogColumn Convert(CatalogColumn column)
    {
        if (ConvertsTo is null || column.CharacterSet == CharacterSet.Binary || column.CharacterSet == ConvertsTo)
            return column;

        // Some servers keep the members' bytes, and so change their meaning.
        bool keepsBytes = column.CharacterSet is { IsUtf8: true } && ConvertsTo == CharacterSet.Utf8mb4;
        bool isAscii = column.CharacterSet is { IsUsableAsClient: true } && ConvertsTo.IsUsableAsClient && column.HasAsciiLabels;
        return column.Labels is null || keepsBytes || isAscii
            ? column.ConvertTo(ConvertsTo)
            : throw new UnknownDdlException($"the conversion of the members of {column.Name}");
    }
}
