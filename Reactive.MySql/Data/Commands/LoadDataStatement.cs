using System.Globalization;
using System.Text;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Data.Commands;

/// <summary>Writes the statement of a <see cref="MySqlBulkLoader"/>. Only its expressions are taken as SQL.</summary>
internal static class LoadDataStatement
{
    public static Sql Write(MySqlBulkLoader loader)
    {
        bool hasFile = !string.IsNullOrWhiteSpace(loader.FileName);
        if (hasFile == (loader.SourceStream is not null))
            throw new InvalidOperationException("Set exactly one of FileName and SourceStream.");
        if (!hasFile && !loader.Local)
            throw new InvalidOperationException("The server cannot read a SourceStream by itself. Set Local to true.");
        ObjectName table = ObjectName.TryParse(loader.TableName ?? "")
            ?? throw new InvalidOperationException("Set TableName to a table's name, such as shop.`order lines`.");

        Sql priority = Sql.Raw(loader.Priority switch
        {
            MySqlBulkLoaderPriority.Low => " LOW_PRIORITY",
            MySqlBulkLoaderPriority.Concurrent => " CONCURRENT",
            _ => "",
        });
        Sql conflict = Sql.Raw(loader.ConflictOption switch
        {
            MySqlBulkLoaderConflictOption.Replace => " REPLACE",
            MySqlBulkLoaderConflictOption.Ignore => " IGNORE",
            _ => "",
        });
        Sql source = loader.Local ? Sql.Raw("LOCAL INFILE 'rows'") : (Sql)$"INFILE {loader.FileName}";
        Sql characterSet = string.IsNullOrEmpty(loader.CharacterSet) ? default : (Sql)$" CHARACTER SET {Sql.Name(loader.CharacterSet)}";
        Sql load = $"LOAD DATA{priority} {source}{conflict} INTO TABLE {table.Sql}{characterSet}{Layout(loader)}{Targets(loader)}";
        return load.With(new StatementSettings { BindOnClient = true, Timeout = TimeSpan.Zero });
    }

    private static Sql Layout(MySqlBulkLoader loader)
    {
        string quoting = loader.FieldQuotationOptional ? "OPTIONALLY ENCLOSED BY" : "ENCLOSED BY";
        string fields = Clause("TERMINATED BY", loader.FieldTerminator)
            + Clause(quoting, Text(loader.FieldQuotationCharacter))
            + Clause("ESCAPED BY", Text(loader.EscapeCharacter));
        string lines = Clause("STARTING BY", loader.LinePrefix) + Clause("TERMINATED BY", loader.LineTerminator);
        string skip = loader.NumberOfLinesToSkip > 0
            ? string.Create(CultureInfo.InvariantCulture, $" IGNORE {loader.NumberOfLinesToSkip} LINES")
            : "";
        return Sql.Raw($"{(fields.Length > 0 ? " FIELDS" : "")}{fields}{(lines.Length > 0 ? " LINES" : "")}{lines}{skip}");
    }

    private static string Text(char character) => character == 0 ? "" : $"{character}";

    // In hex, a separator means the same in every sql_mode.
    private static string Clause(string words, string? separator) =>
        string.IsNullOrEmpty(separator) ? "" : $" {words} X'{Convert.ToHexString(Encoding.UTF8.GetBytes(separator))}'";

    private static Sql Targets(MySqlBulkLoader loader)
    {
        Sql columns = loader.Columns.Count == 0 ? default : (Sql)$" ({Sql.Join($", ", loader.Columns.Select(LoadTargets.Quote))})";
        return loader.Expressions.Count == 0 ? columns : $"{columns} SET {Sql.Raw(string.Join("\n, ", loader.Expressions))}";
    }
}
