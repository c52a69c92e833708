using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>
/// The statements whose whole effect another connection can be given by running them again: the last of each kind, in order.
/// </summary>
internal sealed class RestorableSettings
{
    public static readonly RestorableSettings None = new([]);

    private readonly (Kinds Kinds, Statement Statement)[] _settings;

    private RestorableSettings((Kinds, Statement)[] settings) => _settings = settings;

    [Flags]
    private enum Kinds
    {
        None = 0,
        Database = 1,
        Isolation = 2,
        AccessMode = 4,
        AutoCommit = 8,
        Other = 16,
    }

    public bool IsEmpty => _settings.Length == 0;

    public bool SetsAutoCommit => _settings.Any(setting => setting.Kinds.HasFlag(Kinds.AutoCommit));

    /// <summary>These settings and <paramref name="command"/>'s; null if it does anything else.</summary>
    public RestorableSettings? With(Command command, SqlDialect dialect)
    {
        Kinds kinds = KindsOf(command, dialect);
        return kinds.HasFlag(Kinds.Other)
            ? null
            : new RestorableSettings(
                [.. _settings.Where(older => (older.Kinds & ~kinds) != 0), (kinds, ((StatementCommand)command).Statement)]);
    }

    public static bool SetsOnlyAutoCommit(Command command, SqlDialect dialect) => KindsOf(command, dialect) == Kinds.AutoCommit;

    /// <param name="hasDatabase">False if the database has been dropped since it was chosen.</param>
    public IEnumerable<Command> Commands(bool hasDatabase) =>
        _settings.Where(setting => hasDatabase || setting.Kinds != Kinds.Database)
            .Select(setting => new StatementCommand(setting.Statement));

    private static Kinds KindsOf(Command command, SqlDialect dialect) => command is StatementCommand { Statement: var statement }
        && (command.Traits & (SqlTraits.ChangesSettings | SqlTraits.SeveralStatements)) == SqlTraits.ChangesSettings
            ? KindsOf(statement.Parsed.In(dialect).Tokens())
            : Kinds.Other;

    private static Kinds KindsOf(TokenList tokens)
    {
        if (tokens.Is(0, "USE"))
            return Kinds.Database;

        // A longer value is an expression, and so is a variable. Either could give something else on another connection.
        return tokens.Statements() is [Range only] && SetStatement.Read(tokens, only) is { } assignments
            && assignments.TrueForAll(assignment => assignment.ValueLength == 1) && !AssignsFromVariable(tokens)
                ? assignments.Aggregate(Kinds.None, (kinds, assignment) => kinds | KindOf(assignment))
                : Kinds.Other;
    }

    private static bool AssignsFromVariable(TokenList tokens) => Enumerable.Range(0, tokens.Count)
        .Any(i => tokens.Is(i, "=", ":=") && tokens[i + 1].Kind is SqlTokenKind.UserVariable or SqlTokenKind.SystemVariable);

    private static Kinds KindOf(SessionAssignment assignment) => assignment switch
    {
        { Variable: "autocommit" } => Kinds.AutoCommit,
        { Variable: SetStatement.Isolation or "tx_isolation", HasDefaultScope: false } => Kinds.Isolation,
        { Variable: SetStatement.ReadOnly or "tx_read_only", HasDefaultScope: false } => Kinds.AccessMode,
        _ => Kinds.Other,
    };
}
