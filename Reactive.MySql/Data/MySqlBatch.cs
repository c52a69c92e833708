using System.Data;
using System.Data.Common;
using Reactive.MySql.Data.Commands;

namespace Reactive.MySql.Data;

/// <summary>Commands that run in order, each with its own parameters. The first failure stops the rest.</summary>
public sealed class MySqlBatch : DbBatch
{
    private readonly CommandExecutor _executor = new();

    /// <summary>Creates a batch without a connection.</summary>
    public MySqlBatch()
    {
    }

    /// <summary>Creates a batch.</summary>
    public MySqlBatch(MySqlConnection? connection, MySqlTransaction? transaction = null) =>
        (Connection, Transaction) = (connection, transaction);

    /// <inheritdoc cref="DbBatch.BatchCommands"/>
    public new MySqlBatchCommandCollection BatchCommands { get; } = new();

    /// <inheritdoc cref="DbBatch.Connection"/>
    public new MySqlConnection? Connection { get => _executor.Connection; set => _executor.Connection = value; }

    /// <inheritdoc cref="DbBatch.Transaction"/>
    public new MySqlTransaction? Transaction { get => _executor.Transaction; set => _executor.Transaction = value; }

    /// <inheritdoc cref="MySqlCommand.CommandTimeout"/>
    public override int Timeout { get => _executor.TimeoutSeconds; set => _executor.TimeoutSeconds = value; }

    /// <inheritdoc/>
    protected override DbBatchCommandCollection DbBatchCommands => BatchCommands;

    /// <inheritdoc/>
    protected override DbConnection? DbConnection { get => Connection; set => Connection = (MySqlConnection?)value; }

    /// <inheritdoc/>
    protected override DbTransaction? DbTransaction { get => Transaction; set => Transaction = (MySqlTransaction?)value; }

    private CommandSpec[] Commands => [.. BatchCommands.Select(command => ((MySqlBatchCommand)command).Spec)];

    /// <inheritdoc cref="MySqlCommand.Cancel"/>
    public override void Cancel() => _executor.Cancel();

    /// <inheritdoc cref="MySqlCommand.Prepare"/>
    public override void Prepare() => _executor.Validate(Commands);

    /// <inheritdoc cref="MySqlCommand.Prepare"/>
    public override async Task PrepareAsync(CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        _executor.Validate(Commands);
    }

    /// <inheritdoc/>
    public override int ExecuteNonQuery() => Blocking.Wait(ExecuteNonQueryAsync());

    /// <inheritdoc/>
    public override Task<int> ExecuteNonQueryAsync(CancellationToken cancellationToken = default) =>
        _executor.ExecuteNonQueryAsync(Commands, cancellationToken);

    /// <inheritdoc/>
    public override object? ExecuteScalar() => Blocking.Wait(ExecuteScalarAsync());

    /// <inheritdoc/>
    public override Task<object?> ExecuteScalarAsync(CancellationToken cancellationToken = default) =>
        _executor.ExecuteScalarAsync(Commands, cancellationToken);

    /// <inheritdoc cref="DbBatch.ExecuteReader"/>
    public new MySqlDataReader ExecuteReader(CommandBehavior behavior = CommandBehavior.Default) =>
        Blocking.Wait(ExecuteReaderAsync(behavior));

    /// <inheritdoc cref="DbBatch.ExecuteReaderAsync(CancellationToken)"/>
    public new Task<MySqlDataReader> ExecuteReaderAsync(CancellationToken cancellationToken = default) =>
        ExecuteReaderAsync(CommandBehavior.Default, cancellationToken);

    /// <inheritdoc cref="DbBatch.ExecuteReaderAsync(CommandBehavior, CancellationToken)"/>
    public new Task<MySqlDataReader> ExecuteReaderAsync(CommandBehavior behavior, CancellationToken cancellationToken = default) =>
        _executor.ExecuteReaderAsync(Commands, behavior, cancellationToken);

    /// <inheritdoc/>
    protected override DbBatchCommand CreateDbBatchCommand() => new MySqlBatchCommand();

    /// <inheritdoc/>
    protected override DbDataReader ExecuteDbDataReader(CommandBehavior behavior) => ExecuteReader(behavior);

    /// <inheritdoc/>
    protected override async Task<DbDataReader> ExecuteDbDataReaderAsync(CommandBehavior behavior, CancellationToken cancellationToken) =>
        await ExecuteReaderAsync(behavior, cancellationToken).ConfigureAwait(false);
}
