using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>A statement that the server holds prepared.</summary>
/// <param name="id">The server's id for it.</param>
/// <param name="key">Its database and text.</param>
/// <param name="columns">The family of each placeholder's column, as it was when the statement was prepared.</param>
internal sealed class PreparedStatement(uint id, (string? Database, string Text) key, ColumnFamily[] columns)
{
    private readonly BoundKind[] _kinds = new BoundKind[columns.Length];

    public uint Id => id;

    public (string? Database, string Text) Key => key;

    public long LastUse { get; set; }

    /// <summary>
    /// Whether it can run with these values, whose kinds it then keeps. When MySQL prepares it again after ALTER TABLE, it takes the
    /// types from the values of that run, and would convert a later value of another kind.
    /// </summary>
    public bool TryAdopt(in Statement statement, SessionState state)
    {
        BoundValue[] arguments = statement.Arguments;
        for (int i = 0; i < _kinds.Length; i++)
        {
            if (_kinds[i] != arguments[i].Kind && _kinds[i] != BoundKind.Null && !arguments[i].IsNull)
                return false;
        }

        if (!SafePlaceholders.AllAreSafe(statement, columns, state))
            return false;
        for (int i = 0; i < _kinds.Length; i++)
            _kinds[i] = arguments[i].IsNull ? _kinds[i] : arguments[i].Kind;
        return true;
    }
}
