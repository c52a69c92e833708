using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>The prepared statements of one connection, by database, text and parameter types. The least recently used goes first.</summary>
internal sealed class PreparedStatementCache(MySqlOptions options, SessionState state)
{
    private const int LargestDefaultSize = 256;
    private const int NotInGroupBy = 1055, NotInDistinctList = 3065, TextDoesNotConvert = 3988;

    private readonly Dictionary<(string? Database, string Text), PreparedStatement> _byText = [];
    private int _count;
    private long _clock;
    private int _settingsVersion;
    private bool _isStale;

    /// <summary>The ids of statements that the server still holds and the protocol must close.</summary>
    public Queue<uint> ToClose { get; } = [];

    // A fifth of the server's allowance is left for statements in flight and for other clients.
    private int Capacity => options.PrepStmtCacheSize
        ?? (int)Math.Min(LargestDefaultSize, state.Server.MaxPreparedStatements * 4L / 5 / options.MaxPoolSize);

    /// <summary>Whether it is better prepared than sent as text.</summary>
    public bool ShouldPrepare(in Statement statement)
    {
        SqlTraits traits = statement.Traits;
        if (statement.Settings is { MustPrepare: true })
            return true;
        if (!options.UseServerPrepStmts || statement.Settings is { BindOnClient: true }
            || traits.HasFlag(SqlTraits.SeveralStatements) || statement.Arguments.Length > ushort.MaxValue)
        {
            return false;
        }

        // A query without values is prepared for its binary rows, which are faster and keep every digit of a FLOAT.
        return statement.Arguments.Length == 0
            ? traits.HasFlag(SqlTraits.Query) && !traits.HasFlag(SqlTraits.UserVariables)
            : (traits & (SqlTraits.Query | SqlTraits.Change | SqlTraits.Call)) != 0 || !options.EmulateUnsupportedPstmts;
    }

    /// <summary>MySQL fixes the type of a user variable when it prepares, so a statement that has one is prepared anew each time.</summary>
    public bool CanKeep(in Statement statement) => options.CachePrepStmts && Capacity > 0
        && statement.Text.Length <= options.PrepStmtCacheSqlLimit && !statement.Traits.HasFlag(SqlTraits.UserVariables);

    /// <summary>Whether a statement that could not be prepared may still run as text. If the server lacks room, this makes some.</summary>
    public bool RecoversAsText(MySqlException error, in Statement statement)
    {
        if (error.Code == MySqlErrorCode.TooManyPreparedStatements)
        {
            CloseAll();
            return true;
        }

        // A syntax error may only mean that the grammar has no place for a placeholder there, as in SEPARATOR ?.
        // And the server takes two placeholders to differ, so that f(?) in the select list is not the f(?) that is grouped by.
        bool mayBeDueToPlaceholders = error.Code is MySqlErrorCode.CannotPrepare or MySqlErrorCode.SyntaxError
            || (error.Number is NotInGroupBy or NotInDistinctList && statement.Arguments.Length > 1);
        return mayBeDueToPlaceholders && (options.EmulateUnsupportedPstmts || statement.Arguments.Length == 0);
    }

    /// <summary>A statement keeps the character sets of its columns through ALTER TABLE, and would keep refusing valid text.</summary>
    public void OnFinished(Exception? error)
    {
        if (error is not MySqlException { Number: TextDoesNotConvert } refusal)
            return;
        _isStale = true;
        refusal.Explain("If the column's character set has just been changed, run the statement again: it will be prepared anew.");
    }

    public PreparedStatement? Find(string text, ReadOnlySpan<ushort> types)
    {
        if (_isStale || _settingsVersion != state.SettingsVersion)
        {
            CloseAll();
            (_isStale, _settingsVersion) = (false, state.SettingsVersion);
        }

        PreparedStatement? first = _byText.GetValueOrDefault((state.Database, text));
        for (PreparedStatement? statement = first; statement is not null; statement = statement.Variant)
        {
            if (statement.TryAdopt(types))
            {
                statement.LastUse = ++_clock;
                return statement;
            }
        }

        return null;
    }

    public void Add(PreparedStatement statement)
    {
        if (_count >= Capacity && All().MinBy(kept => kept.LastUse) is { } oldest)
            Close(oldest);
        statement.LastUse = ++_clock;
        statement.Variant = _byText.GetValueOrDefault(statement.Key);
        _byText[statement.Key] = statement;
        _count++;
    }

    public void Close(PreparedStatement statement)
    {
        PreparedStatement? before = _byText.GetValueOrDefault(statement.Key);
        if (before == statement)
        {
            _byText.Remove(statement.Key);
            if (statement.Variant is not null)
                _byText[statement.Key] = statement.Variant;
        }
        else
        {
            while (before is not null && before.Variant != statement)
                before = before.Variant;
            if (before is null)
                return;
            before.Variant = statement.Variant;
        }

        _count--;
        ToClose.Enqueue(statement.Id);
    }

    public void CloseAll()
    {
        foreach (PreparedStatement statement in All())
            ToClose.Enqueue(statement.Id);
        _byText.Clear();
        _count = 0;
    }

    /// <summary>After a reset, which has closed them all.</summary>
    public void Forget()
    {
        CloseAll();
        ToClose.Clear();
    }

    private IEnumerable<PreparedStatement> All()
    {
        foreach (PreparedStatement first in _byText.Values)
        {
            for (PreparedStatement? statement = first; statement is not null; statement = statement.Variant)
                yield return statement;
        }
    }
}
