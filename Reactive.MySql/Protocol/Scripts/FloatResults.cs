using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Scripts;

/// <summary>Which queries of one connection's scripts last had a FLOAT column. A script's rows are text, which has only six of its digits.</summary>
internal sealed class FloatResults(SessionState state)
{
    private const int Capacity = 512;

    private readonly Dictionary<(string? Database, string Text), bool> _byText = [];

    /// <returns>Null if it has not been seen.</returns>
    public bool? Find(in Statement query) => _byText.TryGetValue((state.Database, query.Text), out bool hasFloat) ? hasFloat : null;

    /// <returns>Whether it has one.</returns>
    public bool Learn(in Statement query, ColumnSet columns)
    {
        bool hasFloat = false;
        for (int i = 0; i < columns.Count; i++)
            hasFloat |= columns[i].Type == MySqlType.Float;

        if (_byText.Count >= Capacity)
            _byText.Clear();
        if (query.Text.Length <= state.Values.Options.PrepStmtCacheSqlLimit)
            _byText[(state.Database, query.Text)] = hasFloat;
        return hasFloat;
    }
}
