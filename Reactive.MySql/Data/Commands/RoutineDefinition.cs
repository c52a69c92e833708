using System.Data;
using System.Text;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Data.Commands;

/// <summary>
/// A call runs a routine as it is now, and SHOW CREATE gives that one, but MySQL's information_schema may describe an older one.
/// MySQL 5.7 describes the copy that the connection has cached, which SHOW CREATE renews. Later versions read from the transaction's
/// snapshot, which only a comparison can reveal.
/// </summary>
internal static class RoutineDefinition
{
    // The server's number for a table that has changed since the snapshot.
    private const int DefinitionChanged = 1412;

    /// <summary>Whether it must be read ahead of a look-up.</summary>
    public static bool IsNeeded(SessionState state) => state.Server.DescribesCachedRoutines || MayBeNewer(state);

    /// <summary>Whether a look-up may disagree with it even so.</summary>
    public static bool MayBeNewer(SessionState state) => state is { InTransaction: true, Server.HasTransactionalCatalog: true };

    /// <summary>The row of SHOW CREATE; null if there is no such routine, or the account may not read it.</summary>
    public static async Task<Row?> ReadAsync(
        MySqlSession session, ObjectName name, bool isFunction, object group, CancellationToken cancellationToken)
    {
        try
        {
            Sql show = $"SHOW CREATE {Sql.Raw(isFunction ? "FUNCTION" : "PROCEDURE")} {name.Sql}";
            return await session.QueryOwnAsync(show, group, cancellationToken).ConfigureAwait(false) is [Row row] && !row.IsNull(2)
                ? row
                : null;
        }
        catch (MySqlException error) when (error.SqlState is "42000" or "3D000")
        {
            return null;
        }
    }

    /// <summary>Whether the definition has other parameters than the routine. It says no in doubt, since yes refuses the call.</summary>
    public static bool Differs(Row definition, Routine? routine, SessionState state)
    {
        string mode = definition.GetBinaryText(1) ?? "";
        SqlDialect dialect = state.Dialect with
        {
            NoBackslashEscapes = mode.Contains("NO_BACKSLASH_ESCAPES", StringComparison.Ordinal),
            AnsiQuotes = mode.Contains("ANSI_QUOTES", StringComparison.Ordinal),
        };
        var tokens = new TokenList(definition.GetBinaryText(2) ?? "", dialect);
        if (ParameterList(tokens) is not { } list)
            return false;

        List<Range> written = tokens.Split(list, ",");
        RoutineParameter[] known = [.. routine?.Parameters.Where(parameter => parameter.Direction != ParameterDirection.ReturnValue) ?? []];
        return written.Count != known.Length || written.Zip(known).Any(pair => Differs(tokens, pair.First.Start.Value, pair.Second));
    }

    public static MySqlException Changed(ObjectName name) => new(
        $"The routine {name.Name} was created or changed after this transaction began, and the transaction cannot see its new "
        + "parameters. It was not called. End the transaction, and call it again.",
        DefinitionChanged);

    private static Range? ParameterList(TokenList tokens)
    {
        int open = Enumerable.Range(0, tokens.Count).FirstOrDefault(i => tokens.Is(i, "("), tokens.Count);
        int depth = 0;
        for (int i = open; i < tokens.Count; i++)
        {
            depth += tokens.Is(i, "(") ? 1 : tokens.Is(i, ")") ? -1 : 0;
            if (depth == 0)
                return (open + 1)..i;
        }

        return null;
    }

    private static bool Differs(TokenList tokens, int first, RoutineParameter known)
    {
        int at = tokens.Is(first, "IN", "OUT", "INOUT") ? first + 1 : first;
        ParameterDirection direction = tokens.Is(first, "OUT") ? ParameterDirection.Output
            : tokens.Is(first, "INOUT") ? ParameterDirection.InputOutput
            : ParameterDirection.Input;
        if (direction != known.Direction)
            return true;

        // Other letters depend on the character set that it was written in.
        string name = Identifier.Unquote(tokens.Text(at, at));
        if (!Ascii.IsValid(name) && !Ascii.IsValid(known.Name))
            return false;
        return !name.Equals(known.Name, StringComparison.OrdinalIgnoreCase)
            || (DbTypes.Find(tokens.Text(at + 1, at + 1)) is { } type && FamilyOf(type) != FamilyOf(known.Type));
    }

    // The server may turn a type into another of its family, as it does FLOAT(53) or CHAR BYTE.
    private static TypeCode FamilyOf(DbTypeInfo info) =>
        info.Type == typeof(DateTime) || info.Type == typeof(TimeSpan) ? TypeCode.DateTime
        : info.Type.IsPrimitive || info.Type == typeof(decimal) ? TypeCode.Decimal
        : TypeCode.String;
}
