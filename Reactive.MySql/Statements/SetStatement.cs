namespace Reactive.MySql.Statements;

/// <summary>One assignment to a system variable of the session.</summary>
/// <param name="Variable">The variable's name, in lower case.</param>
/// <param name="ValueLength">How many tokens its value has.</param>
/// <param name="HasDefaultScope">
/// Whether it is written as <c>@@name</c>. For the characteristics of a transaction, that means the next transaction alone.
/// </param>
internal readonly record struct SessionAssignment(string Variable, int ValueLength, bool HasDefaultScope = false);

/// <summary>Reads which of the session's system variables a SET statement assigns.</summary>
internal static class SetStatement
{
    public const string Isolation = "transaction_isolation";
    public const string ReadOnly = "transaction_read_only";

    /// <summary>Stands for SET NAMES and SET CHARACTER SET, which assign several variables.</summary>
    public const string Names = "names";

    /// <param name="tokens">The tokens of a text.</param>
    /// <param name="statement">Those of one statement in it, without its semicolon.</param>
    /// <returns>Null if it is no SET statement, or sets anything else, such as a user variable or a global one.</returns>
    public static List<SessionAssignment>? Read(TokenList tokens, Range statement)
    {
        (int first, int end) = (statement.Start.Value, statement.End.Value);
        if (!tokens.Is(first, "SET"))
            return null;

        bool setsCharacteristics = tokens.Is(first + 1, "SESSION", "LOCAL") && tokens.Is(first + 2, "TRANSACTION");
        List<SessionAssignment> assignments = [];
        foreach (Range part in tokens.Split((first + (setsCharacteristics ? 3 : 1))..end, ","))
        {
            SessionAssignment? assignment = setsCharacteristics ? ReadCharacteristic(tokens, part) : ReadAssignment(tokens, part);
            if (assignment is null)
                return null;
            assignments.Add(assignment.Value);
        }

        return assignments;
    }

    private static SessionAssignment? ReadCharacteristic(TokenList tokens, Range part) =>
        tokens.Is(part.Start.Value, "ISOLATION") ? new SessionAssignment(Isolation, 1)
        : tokens.Is(part.Start.Value, "READ") ? new SessionAssignment(ReadOnly, 1)
        : null;

    private static SessionAssignment? ReadAssignment(TokenList tokens, Range part)
    {
        int name = part.Start.Value;
        if (tokens.Is(name, "NAMES", "CHARACTER", "CHARSET"))
            return new SessionAssignment(Names, part.End.Value - name - 1);

        name += tokens.Is(name, "SESSION", "LOCAL") ? 1 : 0;
        if (!tokens.Is(name + 1, "=", ":=") || tokens.Is(name, "PASSWORD"))
            return null;

        int valueLength = part.End.Value - name - 2;
        string written = tokens.Text(name, name).ToLowerInvariant();
        if (tokens.IsName(name))
            return new SessionAssignment(Identifier.Unquote(written), valueLength);

        return tokens[name].Kind != SqlTokenKind.SystemVariable ? null : written["@@".Length..].Split('.') switch
        {
            [string variable] => new SessionAssignment(Identifier.Unquote(variable), valueLength, HasDefaultScope: true),
            ["session" or "local", string variable] => new SessionAssignment(variable, valueLength),
            _ => null,
        };
    }
}
