using System.Data;
using System.Runtime.CompilerServices;
using Reactive.MySql.Data.Reading;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data.Commands;

/// <summary>What a command and a batch have in common: where they run, for how long, and the three ways to run them.</summary>
internal sealed class CommandExecutor
{
    private TimeSpan? _timeout;
    private volatile CommandRun? _run;

    public MySqlConnection? Connection
    {
        get;
        set
        {
            if (value != field)
                ThrowIfRunning();
            field = value;
        }
    }

    /// <summary>Null once the transaction has ended, so that the command can be used again.</summary>
    public MySqlTransaction? Transaction { get => field?.Connection is null ? null : field; set; }

    public int TimeoutSeconds
    {
        get => ClientSource.ToSeconds(Timeout);
        set => _timeout = value >= 0
            ? TimeSpan.FromSeconds(Math.Min(value, int.MaxValue / 1000))
            : throw new ArgumentOutOfRangeException(nameof(value), "A timeout is a number of seconds, or zero for none.");
    }

    private TimeSpan Timeout => _timeout ?? Connection?.CommandTimeout ?? TimeSpan.FromSeconds(ClientSource.UsualCommandTimeout);

    public CommandExecutor Clone() => new() { Connection = Connection, Transaction = Transaction, _timeout = _timeout };

    public void Cancel() => _run?.Interrupt();

    public void ThrowIfRunning()
    {
        if (_run is { IsDisposed: false })
            throw new InvalidOperationException("The command is running, or its reader is open. Close the reader first.");
    }

    public MySqlConnection Validate(CommandSpec[] commands)
    {
        MySqlConnection connection = ValidateConnection();
        if (commands.Length == 0 || Array.Exists(commands, command => string.IsNullOrWhiteSpace(command.Text)))
            throw new InvalidOperationException("There is nothing to run: set CommandText, and give a batch at least one command.");
        return connection;
    }

    public MySqlConnection ValidateConnection()
    {
        MySqlConnection connection = Connection ?? throw new InvalidOperationException("The Connection property is not set.");
        connection.Held.ThrowUnlessIdle();
        if (Transaction != connection.Held.Transaction && !connection.Source.Options.IgnoreCommandTransaction)
        {
            throw new InvalidOperationException(
                "The Transaction property is not the connection's open transaction. Set it to that, or set ignoreCommandTransaction=true.");
        }

        return connection;
    }

    public async Task<int> ExecuteNonQueryAsync(CommandSpec[] commands, CancellationToken cancellationToken)
    {
        using CommandRun run = Begin(commands, cancellationToken);
        if (RememberedCall.Suits(run.Connection, commands))
            await RememberedCall.StartAsync(run, commands[0], cancellationToken).ConfigureAwait(false);
        else
            await LoadAsync(run, commands, schemaOnly: false, cancellationToken).ConfigureAwait(false);
        await run.FinishAsync(mayLeave: false, cancellationToken).ConfigureAwait(false);
        return run.RecordsAffected;
    }

    public async Task<object?> ExecuteScalarAsync(CommandSpec[] commands, CancellationToken cancellationToken)
    {
        using CommandRun run = Begin(commands, cancellationToken);
        await StartAsync(run, commands, schemaOnly: false, cancellationToken).ConfigureAwait(false);
        try
        {
            return await run.NextRowsAsync(cancellationToken).ConfigureAwait(false) is { } rows
                ? rows.TryGetCell(0, 0, out ReadOnlySpan<byte> cell) ? FieldTypes.Read(cell, rows.Columns[0]) : DBNull.Value
                : null;
        }
        finally
        {
            await run.FinishAsync(mayLeave: true, cancellationToken).ConfigureAwait(false);
        }
    }

    public async Task<MySqlDataReader> ExecuteReaderAsync(
        CommandSpec[] commands, CommandBehavior behavior, CancellationToken cancellationToken)
    {
        CommandRun run = Begin(commands, cancellationToken);
        try
        {
            run.NeedsKeys = (behavior & (CommandBehavior.KeyInfo | CommandBehavior.SchemaOnly)) != 0;
            TableKeys? keys = behavior.HasFlag(CommandBehavior.KeyInfo)
                ? await TableKeys.ReadAsync(run, commands, cancellationToken).ConfigureAwait(false)
                : null;
            await StartAsync(run, commands, behavior.HasFlag(CommandBehavior.SchemaOnly), cancellationToken).ConfigureAwait(false);
            return new MySqlDataReader(run, behavior, keys);
        }
        catch
        {
            run.Dispose();
            if (behavior.HasFlag(CommandBehavior.CloseConnection))
                await run.Connection.CloseAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Runs the commands up to their first result.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private static async ValueTask StartAsync(CommandRun run, CommandSpec[] commands, bool schemaOnly, CancellationToken cancellationToken)
    {
        if (!schemaOnly && RememberedCall.Suits(run.Connection, commands))
        {
            await RememberedCall.StartAsync(run, commands[0], cancellationToken).ConfigureAwait(false);
            return;
        }

        await LoadAsync(run, commands, schemaOnly, cancellationToken).ConfigureAwait(false);
        await run.NextResultAsync(cancellationToken).ConfigureAwait(false);
    }

    private static async ValueTask LoadAsync(CommandRun run, CommandSpec[] commands, bool schemaOnly, CancellationToken token) =>
        run.Load(await CommandPlanner.PlanAsync(run.Connection, commands, schemaOnly, token).ConfigureAwait(false));

    private CommandRun Begin(CommandSpec[] commands, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        return _run = CommandRun.Begin(Validate(commands), Timeout);
    }
}
