namespace Reactive.MySql.Data.Commands;

/// <summary>One statement to send for a command, with its values bound.</summary>
/// <param name="Sql">The statement.</param>
/// <param name="Command">The command that it counts towards; null for one that only carries values, whose results stay hidden.</param>
internal readonly record struct CommandStep(Sql Sql, CommandSpec? Command)
{
    /// <inheritdoc cref="ScriptStatement.CanBeLeft"/>
    public bool CanBeLeft { get; init; }

    /// <summary>Where each column of its output row goes.</summary>
    public RoutineOutput[]? Outputs { get; init; }

    /// <summary>Whether the output row is its plain result, and not one that the server marks.</summary>
    public bool SelectsOutputs { get; init; }
}

/// <summary>The parameter that takes a value from a routine, if there is one, and its declaration, if that is known.</summary>
internal readonly record struct RoutineOutput(MySqlParameter? Parameter, RoutineParameter? Declared);
