using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>What one connection last learned of the columns of each text. It is a guess, which each use checks.</summary>
internal sealed class RememberedForms(SessionState state)
{
    private const int Capacity = 512;

    private readonly Dictionary<(string? Database, string Text), (bool[] Asked, ColumnForm?[] Forms)> _byText = [];

    /// <returns>Null unless the same values mattered then. A nullable one matters on some runs only.</returns>
    public ColumnForm?[]? Find(in Statement statement) =>
        _byText.TryGetValue((state.Database, statement.Text), out (bool[] Asked, ColumnForm?[] Forms) known)
            && known.Asked.AsSpan().SequenceEqual(Asked(statement))
            ? known.Forms
            : null;

    public void Remember(in Statement statement, ColumnForm?[] forms)
    {
        if (statement.Text.Length > state.Values.Options.PrepStmtCacheSqlLimit)
            return;
        if (_byText.Count >= Capacity)
            _byText.Clear();
        _byText[(state.Database, statement.Text)] = (Asked(statement), forms);
    }

    private bool[] Asked(in Statement statement) => ColumnForms.Dependent(statement, state.Values) ?? [];
}
