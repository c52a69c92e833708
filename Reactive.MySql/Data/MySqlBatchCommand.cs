using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Data.Commands;

namespace Reactive.MySql.Data;

/// <summary>One command of a <see cref="MySqlBatch"/>.</summary>
public sealed class MySqlBatchCommand : DbBatchCommand
{
    /// <summary>Creates a command without text.</summary>
    public MySqlBatchCommand() => Spec = new(this);

    /// <summary>Creates a command.</summary>
    public MySqlBatchCommand(string? commandText)
        : this() => CommandText = commandText;

    /// <inheritdoc/>
    [AllowNull]
    public override string CommandText { get => Spec.Text; set => Spec.Text = value ?? ""; }

    /// <inheritdoc/>
    public override CommandType CommandType { get => Spec.Type; set => Spec.Type = value; }

    /// <inheritdoc/>
    public override int RecordsAffected => Spec.RecordsAffected;

    /// <inheritdoc cref="MySqlCommand.LastInsertedId"/>
    public long LastInsertedId => Spec.LastInsertedId;

    /// <inheritdoc cref="DbBatchCommand.Parameters"/>
    public new MySqlParameterCollection Parameters => Spec.Parameters;

    /// <inheritdoc/>
    public override bool CanCreateParameter => true;

    internal CommandSpec Spec { get; }

    /// <inheritdoc/>
    protected override DbParameterCollection DbParameterCollection => Parameters;

    /// <inheritdoc/>
    public override MySqlParameter CreateParameter() => new();
}
