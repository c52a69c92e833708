using System.Data;
using System.Data.Common;

namespace Reactive.MySql.Data.Commands;

/// <summary>What a command and a batch's command have in common: what to run, and what came of it.</summary>
/// <param name="batchCommand">Its owner, if that is part of a batch.</param>
internal sealed class CommandSpec(DbBatchCommand? batchCommand = null)
{
    public string Text { get; set; } = "";

    public CommandType Type
    {
        get;
        set => field = Enum.IsDefined(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "This is not a CommandType.");
    } = CommandType.Text;

    public MySqlParameterCollection Parameters { get; } = new();

    /// <summary>Null until the application asks for them.</summary>
    public MySqlAttributeCollection? Attributes { get; set; }

    /// <summary>-1 while every statement has returned rows.</summary>
    public int RecordsAffected { get; private set; } = -1;

    public long LastInsertedId { get; private set; }

    public static int Sum(int recordsAffected, long more) => int.CreateSaturating(Math.Max(recordsAffected, 0) + more);

    /// <summary>Makes <see cref="DbException.BatchCommand"/> tell which command of a batch failed.</summary>
    public void Own(MySqlException error) => error.FailedCommand = batchCommand;

    public void ClearOutcome() => (RecordsAffected, LastInsertedId) = (-1, 0);

    public void Record(in ExecuteResult result, bool hadRows)
    {
        if (!hadRows)
            RecordsAffected = Sum(RecordsAffected, result.AffectedRows);
        if (result.LastInsertId != 0)
            LastInsertedId = unchecked((long)result.LastInsertId);
    }
}
