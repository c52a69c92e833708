using System.Data;

namespace Reactive.MySql.Data.Commands;

/// <summary>Turns commands into the statements to send. All are bound first, so that a missing parameter stops them all.</summary>
internal static class CommandPlanner
{
    public static async ValueTask<List<CommandStep>> PlanAsync(
        MySqlConnection connection, CommandSpec[] commands, bool schemaOnly, CancellationToken cancellationToken)
    {
        List<CommandStep> steps = new(commands.Length);
        foreach (CommandSpec command in commands)
        {
            int first = steps.Count;
            command.ClearOutcome();
            if (command.Type == CommandType.Text)
                AddText(steps, connection, command, schemaOnly);
            else if (command.Type == CommandType.TableDirect)
                steps.Add(new($"SELECT * FROM {ObjectName.Parse(command.Text).Sql}{Limit(schemaOnly)}", command) { CanBeLeft = true });
            else if (schemaOnly)
                throw CannotDescribeCall();
            else
                steps.AddRange(await RoutineCall.PlanAsync(connection, command, cancellationToken).ConfigureAwait(false));

            for (int i = first; i < steps.Count && command.Attributes is { } attributes; i++)
                steps[i] = steps[i] with { Sql = attributes.AttachTo(steps[i].Sql) };
        }

        return steps;
    }

    private static Sql Limit(bool schemaOnly) => schemaOnly ? Sql.Raw("\nLIMIT 0") : default;

    private static NotSupportedException CannotDescribeCall() =>
        new("The server cannot describe a procedure's results without running it. Leave out CommandBehavior.SchemaOnly.");

    private static void AddText(List<CommandStep> steps, MySqlConnection connection, CommandSpec command, bool schemaOnly)
    {
        MySqlOptions options = connection.Source.Options;
        ScriptStatement[] statements = ScriptStatement.ParseAll(command.Text, connection.OpenSession.State.Dialect);
        if (statements.Length > 1 && !options.AllowBatch)
            throw new InvalidOperationException("The command holds several statements, and allowBatch is off. Run them one by one.");

        int position = 0;
        foreach (ScriptStatement statement in statements)
        {
            Sql sql = Bind(statement, command, options, ref position);
            if (schemaOnly && statement.IsCall)
                throw CannotDescribeCall();
            if (schemaOnly && statement.TakesLimit)
                steps.Add(new CommandStep($"{sql}{Limit(schemaOnly)}", command));
            else if (!schemaOnly || !statement.HasEffects)
                steps.Add(new CommandStep(sql, command) { CanBeLeft = statement.CanBeLeft });
        }
    }

    public static Sql Bind(ScriptStatement statement, CommandSpec command, MySqlOptions options, ref int position)
    {
        MySqlParameterCollection parameters = command.Parameters;
        var sql = new Sql(1, statement.Markers.Length);
        for (int i = 0; i < statement.Markers.Length; i++)
        {
            Marker marker = statement.Markers[i];
            MySqlParameter? parameter = marker.Key is { } key ? parameters.Find(key)
                : position++ < parameters.Count ? parameters[position - 1]
                : null;
            sql.AppendLiteral(statement.Pieces[i]);
            if (parameter is null)
            {
                bool isVariable = marker.Text[0] == '@' && (marker.IsOptional || options.AllowUserVariables);
                sql.AppendLiteral(isVariable ? marker.Text : throw Missing(command, marker, position));
                continue;
            }

            if (parameter.Direction != ParameterDirection.Input)
                throw StyledErrors.For(
                    Misuse.OutputInText, options,
                    $"The parameter '{parameter.ParameterName}' is not an input. Outputs need CommandType.StoredProcedure.");
            sql.AppendFormatted(ParameterValues.Bind(parameter, options));
        }

        sql.AppendLiteral(statement.Pieces[^1]);
        return sql;
    }

    private static MySqlException Missing(CommandSpec command, Marker marker, int position)
    {
        var error = new MySqlException(marker.Key is null
            ? $"The command has no parameter for ? number {position}. Add one for each ?, in order."
            : $"The command has no parameter '{marker.Text}'. Add it, or set allowUserVariables=true if it is a user variable.");
        command.Own(error);
        return error;
    }
}
