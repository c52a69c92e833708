using System.Data;

namespace Reactive.MySql.Data.Commands;

/// <summary>The commands that a data adapter sends together, and what came of each.</summary>
internal sealed class AdapterBatch
{
    private readonly List<Entry> _entries = [];
    private MySqlCommand? _template;

    public IReadOnlyList<Entry> Entries => _entries;

    /// <summary>Takes a copy, since the adapter fills the same command again for the next row.</summary>
    public int Add(MySqlCommand command)
    {
        var copy = new MySqlBatchCommand(command.CommandText) { CommandType = command.CommandType };
        foreach (MySqlParameter parameter in command.Parameters)
            copy.Parameters.Add(parameter.Clone());
        copy.Spec.Attributes = command.Attributes.Count > 0 ? command.Attributes : null;
        _template ??= command;
        _entries.Add(new Entry(copy, command.GeneratedColumn));
        return _entries.Count - 1;
    }

    public void Clear()
    {
        _entries.Clear();
        _template = null;
    }

    /// <summary>
    /// Runs the commands. A failure is noted with its own command and not thrown, so that the adapter accepts the rows before it, and a
    /// second Update does not write them again.
    /// </summary>
    /// <returns>The rows affected.</returns>
    public int Run(bool continuesAfterFailure)
    {
        int next = RunFrom(0);
        while (next < _entries.Count && continuesAfterFailure)
            next = RunFrom(next);
        _entries[next..].ForEach(entry => entry.Error = new DataException("The row was not sent, since one before it failed."));
        return _entries.Where(entry => entry.Error is null).Sum(entry => Math.Max(entry.Command.RecordsAffected, 0));
    }

    /// <returns>The place of the first command that is known not to have been sent, or the number of commands.</returns>
    private int RunFrom(int first)
    {
        using var batch = new MySqlBatch(_template!.Connection, _template.Transaction) { Timeout = _template.CommandTimeout };
        _entries[first..].ForEach(entry => batch.BatchCommands.Add(entry.Command));
        try
        {
            batch.ExecuteNonQuery();
            return _entries.Count;
        }
        catch (MySqlException error) when (IsServersRefusal(error))
        {
            int failed = _entries.FindIndex(entry => entry.Command == error.BatchCommand);
            _entries[failed].Error = error;
            return failed + 1;
        }
        catch (MySqlException error)
        {
            foreach (Entry unconfirmed in _entries[first..].Where(entry => entry.Command.RecordsAffected < 0))
                unconfirmed.Error = error;
            return _entries.Count;
        }
    }

    // After a lost connection or a timeout, the commands that were sent along with this one may have run too.
    private static bool IsServersRefusal(MySqlException error) => error is { BatchCommand: not null, Number: > 0 }
        and not (MySqlConnectionException or MySqlOutcomeUnknownException or MySqlTimeoutException { IsClientTimeout: true });

    internal sealed record Entry(MySqlBatchCommand Command, string? GeneratedColumn)
    {
        public Exception? Error { get; set; }
    }
}
