using System.Text.RegularExpressions;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>
/// The statements whose whole effect another connection can be given by running them again: the last of each kind, in order.
/// </summary>
internal sealed partial class RestorableSettings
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
    }

    public bool IsEmpty => _settings.Length == 0;

    public bool SetsAutoCommit => _settings.Any(setting => setting.Kinds == Kinds.AutoCommit);

    /// <summary>These settings and <paramref name="command"/>'s; null if it does anything else.</summary>
    public RestorableSettings? With(Command command)
    {
        if (command is not StatementCommand { Statement: var statement }
            || (command.Traits & (SqlTraits.ChangesSettings | SqlTraits.SeveralStatements)) != SqlTraits.ChangesSettings
            || Setting().Match(statement.Text) is not { Success: true } match)
        {
            return null;
        }

        Kinds kinds = Enum.GetValues<Kinds>().Where(kind => match.Groups[kind.ToString()].Success).Aggregate((all, kind) => all | kind);
        return new RestorableSettings([.. _settings.Where(older => (older.Kinds & ~kinds) != 0), (kinds, statement)]);
    }

    /// <param name="hasDatabase">False if the database has been dropped since it was chosen.</param>
    public IEnumerable<Command> Commands(bool hasDatabase) =>
        _settings.Where(setting => hasDatabase || setting.Kinds != Kinds.Database)
            .Select(setting => new StatementCommand(setting.Statement));

    // Without SESSION, SET TRANSACTION and SET @@transaction_isolation apply to the next transaction alone.
    [GeneratedRegex(
        """
        ^\s*( (?<Database>USE)[\s`].*
        | SET\s+(SESSION|LOCAL)\s+TRANSACTION
            ([\s,]+((?<Isolation>ISOLATION)\s+LEVEL\s+(SERIALIZABLE|\w+\s+\w+)|(?<AccessMode>READ)\s+(ONLY|WRITE)))+
        | SET\s+( ((SESSION|LOCAL)\s+|@@(SESSION|LOCAL)\.)?(transaction|tx)_((?<Isolation>isolation)|(?<AccessMode>read_only))
                | ((SESSION|LOCAL)\s+|@@((SESSION|LOCAL)\.)?)?(?<AutoCommit>autocommit) )
            \s*=\s*('[\w-]*'|\w+|\?)
        )[\s;]*$
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Setting();
}
