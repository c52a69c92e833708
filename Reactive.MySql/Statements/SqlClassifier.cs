namespace Reactive.MySql.Statements;

/// <summary>Works out the <see cref="SqlTraits"/> of SQL text.</summary>
internal static class SqlClassifier
{
    private const SqlTraits Definition = SqlTraits.MayWrite | SqlTraits.MayCommit | SqlTraits.Barrier;
    private const SqlTraits Unknown = Definition | SqlTraits.LeavesState | SqlTraits.ChangesSettings;

    public static SqlTraits Classify(ReadOnlySpan<char> text, SqlDialect dialect)
    {
        var lexer = new SqlLexer(text, dialect);
        SqlTraits all = lexer.StartsWithComment("/* ping */") ? SqlTraits.PingMarker : SqlTraits.None;
        for (int count = 0; lexer.Peek().Kind != SqlTokenKind.End; count++)
        {
            SqlTraits traits = ClassifyStatement(text, ref lexer);
            if (count > 0)
                traits = (traits & ~SqlTraits.Rollback) | SqlTraits.SeveralStatements | SqlTraits.Barrier;
            if (traits.HasFlag(SqlTraits.EndsTransaction))
                all &= ~SqlTraits.OpensTransaction;
            all |= traits;
        }

        return all.HasFlag(SqlTraits.LeavesState) ? all | SqlTraits.Barrier : all;
    }

    private static SqlTraits ClassifyStatement(ReadOnlySpan<char> text, ref SqlLexer lexer)
    {
        SqlToken first = lexer.Next();
        while (first.Is(text, "("))
            first = lexer.Next();
        if (first.Is(text, ";"))
            return SqlTraits.None;

        Span<char> buffer = stackalloc char[16];
        ReadOnlySpan<char> verb = first.Length <= buffer.Length ? buffer[..first.In(text).ToUpperInvariant(buffer)] : [];
        SqlToken second = lexer.Peek();
        SqlTraits traits = verb switch
        {
            "SELECT" or "TABLE" or "VALUES" or "WITH" => SqlTraits.Query,
            "INSERT" or "REPLACE" or "UPDATE" or "DELETE" => SqlTraits.Change | SqlTraits.MayWrite,
            "DO" => SqlTraits.Change,
            "SHOW" when second.Is(text, "WARNINGS") || second.Is(text, "ERRORS") || second.Is(text, "COUNT") => SqlTraits.ReadsDiagnostics,
            "GET" => SqlTraits.ReadsDiagnostics | Unknown,
            "SHOW" or "EXPLAIN" or "DESCRIBE" or "DESC" or "HELP" or "CHECKSUM" => SqlTraits.None,
            "SAVEPOINT" or "RELEASE" => SqlTraits.Savepoint,
            "CALL" => SqlTraits.Call | Unknown,
            "{" => SqlTraits.Escapes | Unknown,
            "BEGIN" when !second.Is(text, "NOT") => SqlTraits.OpensTransaction | SqlTraits.MayCommit | SqlTraits.Barrier,
            "START" when second.Is(text, "TRANSACTION") => SqlTraits.OpensTransaction | SqlTraits.MayCommit | SqlTraits.Barrier,
            "COMMIT" => SqlTraits.EndsTransaction | Definition | Chained(text, lexer),
            "ROLLBACK" when Mentions(text, lexer, "TO") => SqlTraits.Savepoint,
            "ROLLBACK" => SqlTraits.EndsTransaction | SqlTraits.Rollback | SqlTraits.Barrier | Chained(text, lexer),
            "XA" => SqlTraits.Xa | ClassifyXa(text, second),
            "SET" => ClassifySet(text, lexer),
            "USE" => SqlTraits.LeavesState | SqlTraits.ChangesSettings,
            "LOAD" => SqlTraits.MayWrite | SqlTraits.Barrier | (Mentions(text, lexer, "LOCAL", 3) ? SqlTraits.LocalFile : 0),
            "KILL" => SqlTraits.Barrier,
            "CREATE" or "ALTER" or "DROP" when Mentions(text, lexer, "TEMPORARY", 3) => SqlTraits.LeavesState,
            "DROP" when second.Is(text, "DATABASE") || second.Is(text, "SCHEMA") => Unknown,
            "CREATE" or "ALTER" or "DROP" or "TRUNCATE" or "RENAME" or "GRANT" or "REVOKE" or "ANALYZE" or "OPTIMIZE" => Definition,
            _ => Unknown,
        };

        // The body of a routine holds semicolons and words such as BEGIN that do not run now.
        bool isBlock = verb is "BEGIN" && second.Is(text, "NOT");
        bool hasBody = isBlock || (verb is "CREATE" or "ALTER" && DefinesRoutine(text, lexer));
        return hasBody ? traits | SkipBody(text, ref lexer, runsNow: isBlock) : ScanStatement(text, ref lexer, first, traits);
    }

    private static SqlTraits ScanStatement(ReadOnlySpan<char> text, ref SqlLexer lexer, SqlToken first, SqlTraits traits)
    {
        bool runsExpressions = (traits & (SqlTraits.Query | SqlTraits.Change)) != 0 || first.Is(text, "SET");
        bool namesTarget = first.Is(text, "INSERT") || first.Is(text, "REPLACE");
        bool inWithClause = first.Is(text, "WITH");
        int depth = 0;
        SqlToken previous = first, beforePrevious = default;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End && !token.Is(text, ";"); token = lexer.Next())
        {
            if (token.Is(text, "("))
            {
                bool isColumnList = namesTarget || (inWithClause && depth == 0) || beforePrevious.Is(text, "AS")
                    || beforePrevious.Is(text, ")");
                if (runsExpressions && !isColumnList)
                    traits |= ClassifyCall(text, previous, beforePrevious, lexer.Peek());
                namesTarget = false;
                depth++;
            }
            else if (token.Is(text, ")"))
            {
                depth--;
            }
            else if (token.Is(text, "{"))
            {
                traits |= SqlTraits.Escapes;
            }
            else if (token.Kind == SqlTokenKind.UserVariable)
            {
                bool assigned = previous.Is(text, "INTO") || lexer.Peek().Is(text, ":=") || first.Is(text, "LOAD");
                traits |= SqlTraits.UserVariables | (assigned ? SqlTraits.LeavesState : 0);
            }
            else if (token.Is(text, "SELECT") || token.Is(text, "SET"))
            {
                runsExpressions |= token.Is(text, "SELECT");
                namesTarget = false;
                inWithClause &= depth > 0;
            }
            else if (inWithClause && depth == 0 && (token.Is(text, "UPDATE") || token.Is(text, "DELETE")))
            {
                traits = (traits & ~SqlTraits.Query) | SqlTraits.Change | SqlTraits.MayWrite;
                inWithClause = false;
            }
            else if (token.Is(text, "KEY") && previous.Is(text, "DUPLICATE"))
            {
                traits |= SqlTraits.Upsert;
            }
            else if (depth == 0 && token.Is(text, "RETURNING") && traits.HasFlag(SqlTraits.Change))
            {
                traits |= SqlTraits.Returning;
            }
            else if (token.Is(text, "OUTFILE") || token.Is(text, "DUMPFILE"))
            {
                traits |= SqlTraits.MayWrite;
            }
            else if (token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName or SqlTokenKind.SystemVariable)
            {
                traits |= BackReferences.Of(text, token, lexer);
            }

            (beforePrevious, previous) = (previous, token);
        }

        return traits;
    }

    // The server's tracking does not see a lock or a := inside a stored function, so any function that is not built in counts.
    private static SqlTraits ClassifyCall(ReadOnlySpan<char> text, SqlToken name, SqlToken before, SqlToken firstArgument)
    {
        if (name.Kind is not (SqlTokenKind.Word or SqlTokenKind.QuotedName))
            return SqlTraits.None;
        if (!before.Is(text, ".") && (name.Is(text, "ROW_COUNT") || name.Is(text, "FOUND_ROWS")))
            return SqlTraits.ReadsRowCount;
        if (name.Is(text, "GET_LOCK") || (name.Is(text, "LAST_INSERT_ID") && !firstArgument.Is(text, ")")))
            return SqlTraits.LeavesState;
        return !before.Is(text, ".") && BuiltInWords.Contains(name.In(text))
            ? SqlTraits.None
            : SqlTraits.StoredFunction | SqlTraits.LeavesState | SqlTraits.MayWrite;
    }

    private static SqlTraits ClassifySet(ReadOnlySpan<char> text, SqlLexer lexer)
    {
        const SqlTraits Setting = SqlTraits.LeavesState | SqlTraits.ChangesSettings;
        SqlToken subject = lexer.Peek();
        if (subject.Is(text, "STATEMENT") || subject.Is(text, "PASSWORD") || subject.Is(text, "DEFAULT"))
            return Unknown;

        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End && !token.Is(text, ";"); token = lexer.Next())
        {
            if (token.Is(text, "autocommit")
                || (token.Kind == SqlTokenKind.SystemVariable && token.In(text).EndsWith("autocommit", StringComparison.OrdinalIgnoreCase)))
            {
                return Setting | SqlTraits.MayCommit;
            }
        }

        return Setting;
    }

    private static SqlTraits ClassifyXa(ReadOnlySpan<char> text, SqlToken action) => SqlTraits.Barrier | (
        action.Is(text, "START") || action.Is(text, "BEGIN") ? SqlTraits.OpensTransaction
        : action.Is(text, "END") ? SqlTraits.Rollback
        : action.Is(text, "ROLLBACK") ? SqlTraits.Rollback | SqlTraits.EndsTransaction
        : action.Is(text, "RECOVER") ? SqlTraits.None
        : SqlTraits.EndsTransaction | SqlTraits.MayWrite | SqlTraits.MayCommit | (action.Is(text, "PREPARE") ? SqlTraits.PreparesXa : 0));

    private static SqlTraits Chained(ReadOnlySpan<char> text, SqlLexer lexer) =>
        Mentions(text, lexer, "CHAIN") && !Mentions(text, lexer, "NO", 3) ? SqlTraits.OpensTransaction : SqlTraits.None;

    private static bool DefinesRoutine(ReadOnlySpan<char> text, SqlLexer lexer)
    {
        // OR REPLACE and DEFINER = user@host may come first.
        for (int i = 0; i < 10; i++)
        {
            SqlToken token = lexer.Next();
            if (token.Is(text, "PROCEDURE") || token.Is(text, "FUNCTION") || token.Is(text, "TRIGGER") || token.Is(text, "EVENT"))
                return true;
            if (token.Is(text, "TABLE") || token.Is(text, "VIEW") || token.Is(text, "INDEX") || token.Is(text, ";"))
                break;
        }

        return false;
    }

    // Where the body ends cannot be told without parsing it, so whatever follows a semicolon may be a further statement.
    private static SqlTraits SkipBody(ReadOnlySpan<char> text, ref SqlLexer lexer, bool runsNow)
    {
        SqlTraits traits = SqlTraits.None;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
        {
            if (token.Is(text, ";") && lexer.Peek().Kind != SqlTokenKind.End)
                traits |= Unknown;
            else if (token.Is(text, "{"))
                traits |= SqlTraits.Escapes;
            else if (runsNow && token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName or SqlTokenKind.SystemVariable)
                traits |= BackReferences.Of(text, token, lexer);
        }

        return traits;
    }

    private static bool Mentions(ReadOnlySpan<char> text, SqlLexer lexer, string keyword, int within = 4)
    {
        for (int i = 0; i < within; i++)
        {
            SqlToken token = lexer.Next();
            if (token.Is(text, keyword))
                return true;
            if (token.Is(text, ";"))
                break;
        }

        return false;
    }
}
