using System.Data;
using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Data.Commands;

namespace Reactive.MySql;

/// <summary>Takes a query from ADO.NET to the native API.</summary>
public static class DbCommandExtensions
{
    /// <summary>
    /// The text of a command with the values that its parameters have now. The command may be any provider's, such as the one that
    /// EF Core's <c>CreateDbCommand</c> makes, and needs no open connection.
    /// </summary>
    /// <exception cref="ArgumentException">It is not a text with one statement.</exception>
    /// <exception cref="MySqlException">It lacks a parameter.</exception>
    public static Sql ToSql(this DbCommand command)
    {
        ArgumentNullException.ThrowIfNull(command);
        if (command.CommandType != CommandType.Text
            || ScriptStatement.ParseAll(command.CommandText, Statements.SqlDialect.Default) is not [var statement])
            throw new ArgumentException("Only a command of CommandType.Text with one statement can become a Sql.", nameof(command));

        var spec = new CommandSpec();
        foreach (DbParameter parameter in command.Parameters)
            spec.Parameters.Add(
                parameter is MySqlParameter own ? own.Clone() : new MySqlParameter(parameter.ParameterName, parameter.Value));
        int position = 0;
        return CommandPlanner.Bind(
            statement, spec, (command.Connection as MySqlConnection)?.Source.Options ?? new MySqlOptions(), ref position);
    }
}
