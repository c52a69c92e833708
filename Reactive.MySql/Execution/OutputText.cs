using Reactive.MySql.Protocol;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Execution;

/// <summary>MySQL leaves a text OUT or INOUT value in the parameter's own character set, and does not say which that is.</summary>
internal static class OutputText
{
    /// <summary>The same row, with such values described as the procedure declares them.</summary>
    public static async Task<Row> DescribeAsync(MySqlExecutor executor, Row output, CancellationToken cancellationToken)
    {
        MySqlColumn[] columns = [.. output.Columns];
        if (Array.Find(columns, IsDoubtful) is not { } doubtful)
            return output;

        Task<List<Row>> declared = executor.ListAsync(
            StatementCommand.Internal($"""
                SELECT PARAMETER_NAME, CHARACTER_SET_NAME FROM information_schema.PARAMETERS
                WHERE SPECIFIC_SCHEMA = {doubtful.Database} AND SPECIFIC_NAME = {doubtful.Table} AND ROUTINE_TYPE = 'PROCEDURE'
                    AND CHARACTER_SET_NAME IS NOT NULL
                """),
            cancellationToken);

        // The procedure has run, so a failure here must not look like its own.
        await ((Task)declared).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (Row parameter in declared.IsCompletedSuccessfully ? declared.Result : [])
        {
            int ordinal = Array.FindIndex(columns, column => IsDoubtful(column) && column.Name == TableColumn.Text(parameter, 0));
            if (ordinal >= 0 && CharacterSet.FromServerName(TableColumn.Text(parameter, 1)) is { } characterSet)
                columns[ordinal] = columns[ordinal].AsText(characterSet);
        }

        return RowBatch.Single(new ColumnSet(columns, doubtful.Format), output.Bytes);
    }

    private static bool IsDoubtful(MySqlColumn column) =>
        column is { Table.Length: > 0, Kind: ValueKind.Bytes or ValueKind.Text }
        && (column.Format == RowFormat.X || column.Collation == CharacterSet.Binary.DefaultCollationId);
}
