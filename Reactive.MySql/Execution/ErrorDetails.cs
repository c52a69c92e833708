using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution;

/// <summary>Adds to a statement's error what the diagnostics options ask for, and takes out what must never be shown.</summary>
internal static class ErrorDetails
{
    private const int StatusColumn = 2;

    public static bool AreOn(MySqlOptions options) => options.DumpQueriesOnException || options.IncludeInnodbStatusInDeadlockExceptions;

    public static async ValueTask<MySqlException> ApplyAsync(MySqlException error, Request request, MySqlOptions options)
    {
        // Without a connection the error is the pool's, and may be shared with other callers.
        if (request.Connection is not { } connection)
            return error;

        if (request.Command is StatementCommand { Statement: var statement })
        {
            if (error.Code == MySqlErrorCode.SyntaxError && SqlDisplay.HoldsCredentials(statement))
                error = new MySqlException(
                    "The SQL has a syntax error. The server's text is withheld, since it may quote a password.",
                    error.Number, error.SqlState);
            if (options is { DumpQueriesOnException: true, Paranoid: false })
                error.Explain($"The statement was: {SqlDisplay.TextAndValues(statement, options)}");
        }

        if (error is MySqlDeadlockException && options is { IncludeInnodbStatusInDeadlockExceptions: true, Paranoid: false })
            error.Explain(await ReadInnodbStatusAsync(connection.Factory).ConfigureAwait(false));
        return error;
    }

    private static async Task<string> ReadInnodbStatusAsync(ConnectionFactory factory)
    {
        using var deadline = new Deadline(factory.Options.ConnectTimeout, factory.Options.TimeProvider);
        Connection? spare = null;
        try
        {
            spare = await factory.OpenSpareAsync(deadline.Token).ConfigureAwait(false);
            List<Row> status = await spare.RunAsync($"SHOW ENGINE INNODB STATUS", deadline.Token).ConfigureAwait(false);

            // It quotes other sessions' SQL, which may be binary or cut inside a character.
            return $"InnoDB's status follows.{string.Concat(status.Select(row => row.GetBinaryText(StatusColumn)))}";
        }
        catch (Exception error) when (error is MySqlException or OperationCanceledException or InvalidCastException)
        {
            return $"InnoDB's status, which needs the PROCESS privilege, could not be read: {error.Message}";
        }
        finally
        {
            spare?.CloseAsync().Forget();
        }
    }
}
