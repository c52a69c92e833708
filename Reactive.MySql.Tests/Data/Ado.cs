using System.Data;
using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>Shorthand for ADO.NET's ceremony.</summary>
internal static class Ado
{
    /// <summary>An open connection with a pool of its own, which ends with it.</summary>
    public static async Task<MySqlConnection> ConnectAsync(this Target target, string options = "")
    {
        var source = new MySqlDataSource(await target.UrlAsync(options));
        MySqlConnection connection = await source.OpenConnectionAsync();
        connection.Disposed += (_, _) => source.Dispose();
        return connection;
    }

    public static DbCommand Command(this DbConnection connection, string text, params (string Name, object Value)[] parameters)
    {
        DbCommand command = connection.CreateCommand();
        command.CommandText = text;
        command.Transaction = connection is MySqlConnection { State: not ConnectionState.Closed } own ? own.Held.Transaction : null;
        foreach ((string name, object value) in parameters)
        {
            DbParameter parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = (name, value);
            command.Parameters.Add(parameter);
        }

        return command;
    }

    public static int Run(this DbConnection connection, string text, params (string, object)[] parameters) =>
        connection.Command(text, parameters).ExecuteNonQuery();

    public static object Scalar(this DbConnection connection, string text, params (string, object)[] parameters) =>
        connection.Command(text, parameters).ExecuteScalar();

    public static string Table(this DbConnection connection, string columns = "id INT PRIMARY KEY")
    {
        string table = Scratch.Name();
        connection.Run($"CREATE TABLE {table} ({columns})");
        return table;
    }

    /// <summary>The table's ids in order, between commas.</summary>
    public static string Ids(this DbConnection connection, string table) =>
        connection.Scalar($"SELECT GROUP_CONCAT(id ORDER BY id) FROM {table}").ToString();

    /// <summary>Every remaining result, as in <c>1,a 2,b | 3</c>.</summary>
    public static string Dump(this DbDataReader reader)
    {
        using (reader)
        {
            List<string> results = [];
            do
            {
                List<string> rows = [];
                while (reader.Read())
                    rows.Add(string.Join(',', Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)));
                results.Add(string.Join(' ', rows));
            }
            while (reader.NextResult());
            return string.Join(" | ", results);
        }
    }
}
