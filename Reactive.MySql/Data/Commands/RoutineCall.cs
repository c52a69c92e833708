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

    public static async Task<CommandStep[]> PlanAsync(MySqlConnection connection, CommandSpec command, CancellationToken cancellationToken)
    {
        MySqlOptions options = connection.Source.Options;
        var name = ObjectName.Parse(command.Text);
        IEnumerable<MySqlParameter> given = command.Parameters;
        MySqlParameter? result = given.FirstOrDefault(parameter => parameter.Direction == ParameterDirection.ReturnValue);
        MySqlParameter[] inOrder = [.. given.Where(parameter => parameter != result)];
        Routine? routine = options.NoAccessToProcedureBodies
            ? null
            : await connection.Source.Routines.FindAsync(connection.OpenSession, name, result is not null, cancellationToken)
                .ConfigureAwait(false);
        Argument[] arguments = routine is null || (inOrder.Length > 0 && inOrder.All(parameter => parameter.Key.Length == 0))
            ? [.. inOrder.Select(parameter => ByPosition(parameter, options))]
            : [.. routine.Parameters.Where(declared => declared.Direction != ParameterDirection.ReturnValue)
                .Select(declared => ByName(declared, command, options))];

        if (routine?.IsFunction ?? result is not null)
            return [new($"SELECT {name.Sql}({Values(arguments)})", command) { Outputs = [new(result, null)], SelectsOutputs = true }];

        Sql call = $"CALL {name.Sql}({Values(arguments)})";
        RoutineOutput[] outputs = [.. arguments.Select(argument => argument.Output).OfType<RoutineOutput>()];
        return outputs.Length == 0 ? [new CommandStep(call, command)]
            : options.Protocol == MySqlProtocol.X ? ThroughVariables(name, arguments, outputs, command)
            : [new CommandStep(call.With(Prepared), command) { Outputs = outputs }];
    }

    // The X Protocol has no output row.
    private static CommandStep[] ThroughVariables(ObjectName name, Argument[] arguments, RoutineOutput[] outputs, CommandSpec command)
    {
        int[] positions = [.. Enumerable.Range(0, arguments.Length).Where(i => arguments[i].Output is not null)];
        Sql passed = List(arguments.Select((argument, i) => argument.Output is null ? (Sql)$"{argument.Value}" : Variable(i)));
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

    private static Argument ByName(RoutineParameter declared, CommandSpec command, MySqlOptions options)
    {
        MySqlParameter? parameter = command.Parameters.Find(declared.Name);
        if (declared.Direction == ParameterDirection.Output)
            return new Argument(default, new RoutineOutput(parameter, declared));
        if (parameter is null)
            throw new ArgumentException(
                $"The routine {command.Text} takes a parameter '{declared.Name}', which the command does not have.");
        if (declared.Direction == ParameterDirection.Input && parameter.Direction == ParameterDirection.Output)
            throw new ArgumentException($"The parameter '{declared.Name}' of {command.Text} is an input, but its Direction is Output.");

        MySqlParameter? target = parameter.Direction == ParameterDirection.Input ? null : parameter;
        return ByPosition(parameter, options) with
        {
            Output = declared.Direction == ParameterDirection.Input ? null : new RoutineOutput(target, declared),
        };
    }

    private static Sql Values(Argument[] arguments) => List(arguments.Select(argument => (Sql)$"{argument.Value}"));

    private static Sql List(IEnumerable<Sql> items) => Sql.Join($", ", items);

    private readonly record struct Argument(BoundValue Value, RoutineOutput? Output);
}
