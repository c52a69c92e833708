using System.Text.RegularExpressions;

namespace Reactive.MySql.Protocol;

/// <summary>Chooses the exception type for an error that the server sent.</summary>
internal static partial class ServerErrors
{
    /// <summary>For <c>paranoid</c>: the server's message without the account, host or SQL that it quotes.</summary>
    public static string Redact(string message) => Revealing().Replace(message, "(hidden)");

    public static MySqlException Create(int number, string? sqlState, string message)
    {
        // X Protocol reports HY000 for many errors that have a more exact state.
        string state = sqlState is null or SqlStates.General ? SqlStates.Of(number) : sqlState;
        return number switch
        {
            1022 or 1062 or 1169 or 1586 or 1859 or 5116 => new MySqlDuplicateKeyException(message, number, state),
            1048 or 1216 or 1217 or 1364 or 1451 or 1452 or 3819 or 5180 => new MySqlConstraintException(message, number, state),
            4025 when state == "23000" => new MySqlConstraintException(message, number, state), // MariaDB's CHECK
            1213 or 1614 => new MySqlDeadlockException(message, number, state),
            1205 or 1969 or 3024 => new MySqlTimeoutException(message, number, state),
            1045 or 1130 or 1251 or 1698 or 3118 or 3955 => new MySqlLoginException(message, number, state),
            1820 or 1862 => new MySqlLoginException(message, number, state).Explain(
                "Connect with disconnectOnExpiredPasswords=false and set a new one: "
                + "ALTER USER USER() IDENTIFIED BY '...' on MySQL, or SET PASSWORD = PASSWORD('...') on MariaDB."),
            3159 => new MySqlLoginException(message, number, state).Explain("Set sslMode=Required."),
            1264 or 1265 or 1292 or 1366 or 1406 => new MySqlTruncationException(message, number, state),
            1040 or 1053 or 1152 or (>= 1154 and <= 1161) or 1184 or 1927 or 2002 or 2003 or 2013 or 3032 or 3169 =>
                new MySqlConnectionException(message, number, state),
            4031 when message.Contains("inactivity", StringComparison.Ordinal) => new MySqlConnectionException(message, number, state),
            _ => new MySqlException(message, number, state),
        };
    }

    [GeneratedRegex("(?<=user ).*@'[^']*'|(?<=^(Host|User) )'.*'|(?<= near )'.*'", RegexOptions.Singleline)]
    private static partial Regex Revealing();
}
