using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>
/// The prepared statements of one connection, by database and text. The least recently used goes first. A statement that has
/// literals for its values never enters, so those cannot push the others out.
/// </summary>
internal sealed class PreparedStatementCache(MySqlOptions options, SessionState state)
{
    private const int LargestDefaultSize = 256;
    private const int MostKnownTexts = 1024;
    private const int NotAVariable = 1414, TextDoesNotConvert = 3988;

    private readonly Dictionary<(string? Database, string Text), PreparedStatement> _byText = [];
    private readonly Dictionary<uint, PreparedStatement> _byId = [];
    private readonly Dictionary<(string? Database, string Text), ColumnFamily[]> _knownColumns = [];
    private long _clock;
    private int _settingsVersion;
    private bool _isStale;
    private bool _serverWasFull;

    /// <summary>The ids of statements that the server still holds and the protocol must close.</summary>
    public Queue<uint> ToClose { get; } = [];

    // A fifth of the server's allowance is left for statements in flight and for other clients.
    private int Capacity => options.PrepStmtCacheSize
        ?? (int)Math.Min(LargestDefaultSize, state.Server.MaxPreparedStatements * 4L / 5 / options.MaxPoolSize);

    /// <summary>Whether the options and its kind allow it to be prepared, with or without placeholders.</summary>
    public bool MayPrepare(in Statement statement)
    {
        SqlTraits traits = statement.Traits;
        if (statement.Settings is { MustPrepare: true })
            return true;
        if (!options.UseServerPrepStmts || !state.Server.PreparesFreely || statement.Settings is { BindOnClient: true }
            || traits.HasFlag(SqlTraits.SeveralStatements) || statement.Arguments.Length > ushort.MaxValue)
        {
            return false;
        }

        return statement.Arguments.Length == 0
            ? traits.HasFlag(SqlTraits.Query) && !traits.HasFlag(SqlTraits.UserVariables)
            : (traits & (SqlTraits.Query | SqlTraits.Change | SqlTraits.Call)) != 0 || !options.EmulateUnsupportedPstmts;
    }

    /// <summary>MySQL fixes the type of a user variable when it prepares, so a statement that has one is prepared anew each time.</summary>
    public bool CanKeep(in Statement statement) => options.CachePrepStmts && Capacity > 0
        && statement.Text.Length <= options.PrepStmtCacheSqlLimit && !statement.Traits.HasFlag(SqlTraits.UserVariables);

    /// <summary>Whether preparing it with placeholders might give a statement that can be kept.</summary>
    public bool IsWorthTrying(in Statement statement) =>
        statement.Arguments.Length > 0 && CanKeep(statement) && !_byText.ContainsKey(KeyOf(statement)) && statement.Parsed.Plan.MayBeKept
        && SafePlaceholders.AllAreSafe(statement, _knownColumns.GetValueOrDefault(KeyOf(statement)), state);

    /// <summary>Spares later runs a trial that would come to nothing.</summary>
    public void RememberColumns(in Statement statement, ColumnFamily[] columns)
    {
        if (_knownColumns.Count >= MostKnownTexts)
            _knownColumns.Clear();
        _knownColumns[KeyOf(statement)] = columns;
    }

    /// <summary>Whether a statement that could not be prepared may still run as text.</summary>
    // A syntax error may only mean that the grammar has no place for a placeholder there.
    public bool MayRunAsText(MySqlException error, in Statement statement) => error.Code == MySqlErrorCode.TooManyPreparedStatements
        || (error.Code is MySqlErrorCode.CannotPrepare or MySqlErrorCode.SyntaxError
            && (options.EmulateUnsupportedPstmts || statement.Arguments.Length == 0));

    /// <summary>If the server lacks room, this makes some.</summary>
    public void OnPrepareRefused(MySqlException? error)
    {
        if (error?.Code != MySqlErrorCode.TooManyPreparedStatements)
            return;
        _serverWasFull = true;
        CloseAll();
    }

    /// <summary>Explains the errors that come of preparing, or of not being able to.</summary>
    public void OnFinished(Exception? error)
    {
        if (error is MySqlException { Number: NotAVariable } needsPrepare && _serverWasFull)
        {
            needsPrepare.Explain(
                "OUT and INOUT values need a prepared statement, and the server had no room for one. Raise its max_prepared_stmt_count.");
        }
        else if (error is MySqlException { Number: TextDoesNotConvert } refusal)
        {
            // A statement keeps the character sets of its columns through ALTER TABLE, and would keep refusing valid text.
            _isStale = true;
            refusal.Explain("If the column's character set has just been changed, run the statement again: it will be prepared anew.");
        }
    }

    /// <returns>Null unless one is cached that means, with these values, what their literals would.</returns>
    public PreparedStatement? Find(in Statement statement)
    {
        if (_isStale || _settingsVersion != state.SettingsVersion)
        {
            CloseAll();
            _isStale = false;
            _settingsVersion = state.SettingsVersion;
        }

        if (_byText.GetValueOrDefault(KeyOf(statement)) is not { } cached)
            return null;
        _clock++;
        cached.LastUse = _clock;
        bool isUsable = cached.TryAdopt(statement, state);
        return isUsable ? cached : null;
    }

    public bool Holds(uint id) => _byId.ContainsKey(id);

    public PreparedStatement Add(uint id, in Statement statement, ColumnFamily[] columns)
    {
        PreparedStatement? leaving = _byText.GetValueOrDefault(KeyOf(statement))
            ?? (_byId.Count >= Capacity ? _byId.Values.MinBy(static kept => kept.LastUse) : null);
        if (leaving is not null)
            Close(leaving.Id);

        _clock++;
        var added = new PreparedStatement(id, KeyOf(statement), columns) { LastUse = _clock };
        _byText[added.Key] = added;
        _byId[id] = added;
        return added;
    }

    /// <summary>Closes the cached statement of that id, if there is one.</summary>
    public void Close(uint id)
    {
        if (_byId.GetValueOrDefault(id) is not { } cached)
            return;
        _byId.Remove(id);
        _byText.Remove(cached.Key);
        ToClose.Enqueue(id);
    }

    /// <summary>After a reset, which has closed them all.</summary>
    public void Forget()
    {
        CloseAll();
        ToClose.Clear();
    }

    private (string?, string) KeyOf(in Statement statement) => (state.Database, statement.Text);

    private void CloseAll()
    {
        foreach (uint id in _byId.Keys)
            ToClose.Enqueue(id);
        _byId.Clear();
        _byText.Clear();
        _knownColumns.Clear();
    }
}
