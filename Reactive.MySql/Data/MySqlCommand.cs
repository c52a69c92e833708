using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data;

/// <summary>One or more SQL statements, or a stored routine, to run on a <see cref="MySqlConnection"/>.</summary>
public sealed class MySqlCommand : DbCommand, ICloneable
{
    private readonly CommandSpec[] _commands = [new()];
    private readonly CommandExecutor _executor;
    private (AdoSession? Hold, string Text, CommandType Type) _prepared;

    /// <summary>Creates a command without text or a connection.</summary>
    public MySqlCommand()
        : this(new CommandExecutor())
    {
    }

    /// <summary>Creates a command.</summary>
    public MySqlCommand(string? commandText, MySqlConnection? connection = null, MySqlTransaction? transaction = null)
        : this() => (CommandText, Connection, Transaction) = (commandText, connection, transaction);

    /// <summary>Creates a command without text.</summary>
    public MySqlCommand(MySqlConnection? connection, MySqlTransaction? transaction)
        : this(null, connection, transaction)
    {
    }

    [SuppressMessage("Usage", "CA1816", Justification = "Component has a finalizer, for which a command has no work.")]
    private MySqlCommand(CommandExecutor executor)
    {
        _executor = executor;
        Parameters.Owner = executor;
        GC.SuppressFinalize(this);
    }

    /// <inheritdoc/>
    [AllowNull]
    public override string CommandText
    {
        get => Spec.Text;
        set
        {
            _executor.ThrowIfRunning();
            Spec.Text = value ?? "";
        }
    }

    /// <summary>
    /// The seconds that each wait for the server may take; zero is no limit. The default is <c>commandTimeout</c>, else 30.
    /// </summary>
    public override int CommandTimeout { get => _executor.TimeoutSeconds; set => _executor.TimeoutSeconds = value; }

    /// <inheritdoc/>
    public override CommandType CommandType { get => Spec.Type; set => Spec.Type = value; }

    /// <inheritdoc cref="DbCommand.Connection"/>
    public new MySqlConnection? Connection { get => _executor.Connection; set => _executor.Connection = value; }

    /// <inheritdoc cref="DbCommand.Transaction"/>
    public new MySqlTransaction? Transaction { get => _executor.Transaction; set => _executor.Transaction = value; }

    /// <inheritdoc cref="DbCommand.Parameters"/>
    public new MySqlParameterCollection Parameters => Spec.Parameters;

    /// <summary>The query attributes that go with each of its statements. They need MySQL 8.0.26 and the classic protocol.</summary>
    public MySqlAttributeCollection Attributes => Spec.Attributes ??= new();

    /// <summary>
    /// The first AUTO_INCREMENT value of the last statement that generated any, or 0. Cast it to <see cref="ulong"/> if it is negative.
    /// </summary>
    public long LastInsertedId => Spec.LastInsertedId;

    /// <summary>
    /// Whether <see cref="Prepare"/> was called for this text since the connection was opened, and the options allow prepared statements.
    /// </summary>
    public bool IsPrepared => _prepared.Hold is { Source.Options.UseServerPrepStmts: true } hold && Connection?.Holds(hold) == true
        && (_prepared.Text, _prepared.Type) == (CommandText, CommandType);

    /// <inheritdoc/>
    public override bool DesignTimeVisible { get; set; } = true;

    /// <inheritdoc/>
    public override UpdateRowSource UpdatedRowSource { get; set; } = UpdateRowSource.Both;

    /// <summary>The column that a data adapter sets to <see cref="LastInsertedId"/>, for an INSERT that a builder wrote.</summary>
    internal string? GeneratedColumn { get; set; }

    /// <inheritdoc/>
    protected override DbConnection? DbConnection { get => Connection; set => Connection = (MySqlConnection?)value; }

    /// <inheritdoc/>
    protected override DbTransaction? DbTransaction { get => Transaction; set => Transaction = (MySqlTransaction?)value; }

    /// <inheritdoc/>
    protected override DbParameterCollection DbParameterCollection => Parameters;

    private CommandSpec Spec => _commands[0];

    /// <summary>
    /// Stops the command: the call that waits for the server, now or next, throws a <see cref="MySqlException"/> with number 1317.
    /// </summary>
    public override void Cancel() => _executor.Cancel();

    /// <summary>Only checks that the command can run: statements are prepared, and kept, when they first run.</summary>
    public override void Prepare() => _prepared = (_executor.Validate(_commands).Held, CommandText, CommandType);

    /// <inheritdoc cref="DbCommand.CreateParameter"/>
    public new MySqlParameter CreateParameter() => (MySqlParameter)CreateDbParameter();

    /// <inheritdoc/>
    public override int ExecuteNonQuery() => Blocking.Wait(ExecuteNonQueryAsync(CancellationToken.None));

    /// <inheritdoc/>
    public override Task<int> ExecuteNonQueryAsync(CancellationToken cancellationToken) =>
        _executor.ExecuteNonQueryAsync(_commands, cancellationToken);

    /// <inheritdoc/>
    public override object? ExecuteScalar() => Blocking.Wait(ExecuteScalarAsync(CancellationToken.None));

    /// <inheritdoc/>
    public override Task<object?> ExecuteScalarAsync(CancellationToken cancellationToken) =>
        _executor.ExecuteScalarAsync(_commands, cancellationToken);

    /// <inheritdoc cref="DbCommand.ExecuteReader()"/>
    public new MySqlDataReader ExecuteReader() => ExecuteReader(CommandBehavior.Default);

    /// <inheritdoc cref="DbCommand.ExecuteReader(CommandBehavior)"/>
    public new MySqlDataReader ExecuteReader(CommandBehavior behavior) => Blocking.Wait(ExecuteReaderAsync(behavior));

    /// <inheritdoc cref="DbCommand.ExecuteReaderAsync(CancellationToken)"/>
    public new Task<MySqlDataReader> ExecuteReaderAsync(CancellationToken cancellationToken = default) =>
        ExecuteReaderAsync(CommandBehavior.Default, cancellationToken);

    /// <inheritdoc cref="DbCommand.ExecuteReaderAsync(CommandBehavior, CancellationToken)"/>
    public new Task<MySqlDataReader> ExecuteReaderAsync(CommandBehavior behavior, CancellationToken cancellationToken = default) =>
        _executor.ExecuteReaderAsync(_commands, behavior, cancellationToken);

    /// <summary>A copy with parameters and attributes of its own.</summary>
    public MySqlCommand Clone()
    {
        var copy = new MySqlCommand(_executor.Clone())
        {
            CommandText = CommandText,
            CommandType = CommandType,
            DesignTimeVisible = DesignTimeVisible,
            UpdatedRowSource = UpdatedRowSource,
            GeneratedColumn = GeneratedColumn,
        };
        foreach (MySqlParameter parameter in Parameters)
            copy.Parameters.Add(parameter.Clone());
        foreach (MySqlAttribute attribute in Spec.Attributes ?? Enumerable.Empty<MySqlAttribute>())
            copy.Attributes.Add(attribute.Clone());
        return copy;
    }

    object ICloneable.Clone() => Clone();

    /// <inheritdoc/>
    protected override DbParameter CreateDbParameter() => new MySqlParameter();

    /// <inheritdoc/>
    protected override DbDataReader ExecuteDbDataReader(CommandBehavior behavior) => ExecuteReader(behavior);

    /// <inheritdoc/>
    protected override async Task<DbDataReader> ExecuteDbDataReaderAsync(CommandBehavior behavior, CancellationToken cancellationToken) =>
        await ExecuteReaderAsync(behavior, cancellationToken).ConfigureAwait(false);
}
