using System.Data;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>
/// Plans a <see cref="CommandType.StoredProcedure"/> command: it matches the parameters and arranges for outputs to come back.
/// </summary>
internal static class RoutineCall
{
    private static readonly StatementSettings Prepared = new() { MustPrepare = true };

    /// <summary>Plans it from a fresh look-up, unless the options say otherwise.</summary>
    public static async Task<CommandStep[]> PlanAsync(MySqlConnection connection, CommandSpec command, CancellationToken cancellationToken)
    {
        MySqlOptions options = connection.Source.Options;
        var name = ObjectName.Parse(command.Text);
        Routine? routine = options.NoAccessToProcedureBodies
            ? null
            : await connection.Source.Routines.FindAsync(connection.OpenSession, name, ResultOf(command) is not null, cancellationToken)
                .ConfigureAwait(false);
        return Plan(name, routine, command, options);
    }

    public static CommandStep[] Plan(ObjectName name, Routine? routine, CommandSpec command, MySqlOptions options)
    {
        MySqlParameter? result = ResultOf(command);
        Argument[] arguments = Match(routine, command, options);
        return routine?.IsFunction ?? result is not null
            ? [new($"SELECT {name.Sql}({Values(arguments)})", command) { Outputs = [new(result, null)], SelectsOutputs = true }]
            : Call(name, routine, arguments, command, options);
    }

    /// <summary>Plans a procedure's call so that the server refuses it if the parameters have changed; null if that cannot be.</summary>
    public static CommandStep[]? PlanChecked(MySqlConnection connection, ObjectName name, Routine procedure, CommandSpec command)
    {
        MySqlOptions options = connection.Source.Options;
        MySqlSession session = connection.OpenSession;
        Argument[] arguments = Match(procedure, command, options);

        // A stream could not be sent a second time.
        if (Array.Exists(arguments, argument => argument.Value.Kind == BoundKind.Stream))
            return null;

        // The server counts the arguments itself, and these rely on nothing else.
        if (arguments.Length == 0 || IsPositional(command))
            return Call(name, procedure, arguments, command, options);

        // The first, because the server converts them in order, and would report a value that misfits before the change.
        int input = Enumerable.Range(0, arguments.Length).FirstOrDefault(
            i => arguments[i].Output is null && SignatureCheck.CanCarry(arguments[i].Value, procedure.Parameters[i], session.State.Values),
            -1);
        if (input < 0)
            return null;
        arguments[input] = arguments[input] with { Checked = SignatureCheck.Around(arguments[input].Value, name.In(session), procedure) };
        return Call(name, procedure, arguments, command, options);
    }

    public static MySqlParameter? ResultOf(CommandSpec command) =>
        command.Parameters.FirstOrDefault<MySqlParameter>(parameter => parameter.Direction == ParameterDirection.ReturnValue);

    private static MySqlParameter[] InOrder(CommandSpec command)
    {
        MySqlParameter? result = ResultOf(command);
        return [.. command.Parameters.Where<MySqlParameter>(parameter => parameter != result)];
    }

    private static bool IsPositional(CommandSpec command) =>
        InOrder(command) is { Length: > 0 } given && given.All(parameter => parameter.Key.Length == 0);

    private static Argument[] Match(Routine? routine, CommandSpec command, MySqlOptions options) => routine is null || IsPositional(command)
        ? [.. InOrder(command).Select(parameter => ByPosition(parameter, options))]
        : [.. routine.Parameters.Where(declared => declared.Direction != ParameterDirection.ReturnValue)
            .Select(declared => ByName(routine, declared, command, options))];

    private static CommandStep[] Call(ObjectName name, Routine? routine, Argument[] arguments, CommandSpec command, MySqlOptions options)
    {
        Sql call = $"CALL {name.Sql}({Values(arguments)})";
        RoutineOutput[] outputs = [.. arguments.Select(argument => argument.Output).OfType<RoutineOutput>()];

        // A prepared CALL goes on treating an argument as an output once it has been one. Another text is prepared anew.
        Sql version = routine is null ? default : Sql.Raw($" /* {routine.Signature:x} */");
        return outputs.Length == 0 ? [new CommandStep(call, command)]
            : options.Protocol == MySqlProtocol.X ? ThroughVariables(name, arguments, outputs, command)
            : [new CommandStep(((Sql)$"{call}{version}").With(Prepared), command) { Outputs = outputs }];
    }

    // The X Protocol has no output row.
    private static CommandStep[] ThroughVariables(ObjectName name, Argument[] arguments, RoutineOutput[] outputs, CommandSpec command)
    {
        int[] positions = [.. Enumerable.Range(0, arguments.Length).Where(i => arguments[i].Output is not null)];
        Sql passed = List(arguments.Select((argument, i) => argument.Output is null ? argument.Sql : Variable(i)));
        return
        [
            new CommandStep($"SET {List(positions.Select(i => (Sql)$"{Variable(i)} = {arguments[i].Value}"))}", null),
            new CommandStep($"CALL {name.Sql}({passed})", command),
            new CommandStep($"SELECT {List(positions.Select(Variable))}", null) { Outputs = outputs, SelectsOutputs = true },
        ];

        static Sql Variable(int position) => Sql.Raw($"@_reactive_out_{position}");
    }

    private static Argument ByPosition(MySqlParameter parameter, MySqlOptions options) => new(
        parameter.Direction == ParameterDirection.Output ? default : ParameterValues.Bind(parameter, options),
        parameter.Direction == ParameterDirection.Input ? null : new RoutineOutput(parameter, null));

    private static Argument ByName(Routine routine, RoutineParameter declared, CommandSpec command, MySqlOptions options)
    {
        MySqlParameter? parameter = command.Parameters.Find(declared.Name);
        if (declared.Direction == ParameterDirection.Output)
            return new Argument(default, new RoutineOutput(parameter, declared));
        if (parameter is null)
        {
            string message = $"The routine {command.Text} takes a parameter '{declared.Name}', which the command does not have.";
            throw routine.IsFunction && ResultOf(command) is null
                ? StyledErrors.For(Misuse.FunctionLacksArguments, options, message)
                : new ArgumentException(message);
        }

        if (declared.Direction == ParameterDirection.Input && parameter.Direction == ParameterDirection.Output)
            throw new ArgumentException($"The parameter '{declared.Name}' of {command.Text} is an input, but its Direction is Output.");

        MySqlParameter? target = parameter.Direction == ParameterDirection.Input ? null : parameter;
        return ByPosition(parameter, options) with
        {
            Output = declared.Direction == ParameterDirection.Input ? null : new RoutineOutput(target, declared),
        };
    }

    private static Sql Values(Argument[] arguments) => List(arguments.Select(argument => argument.Sql));

    private static Sql List(IEnumerable<Sql> items) => Sql.Join($", ", items);

    private readonly record struct Argument(BoundValue Value, RoutineOutput? Output)
    {
        /// <summary>What to pass in place of the bare value.</summary>
        public Sql? Checked { get; init; }

        public Sql Sql => Checked ?? (Sql)$"{Value}";
    }
}
