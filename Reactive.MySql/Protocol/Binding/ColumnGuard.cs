using System.Text;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>
/// A query that fails unless some columns still have the types that were remembered. It goes ahead of a write in one script, so the
/// write runs only if its values are in the right form.
/// </summary>
internal static class ColumnGuard
{
    // information_schema does not show temporary tables, which can hide the table that it does show.
    public static bool CanCheck(ColumnForm?[] columns, SessionState state) =>
        Array.TrueForAll(
            columns, column => column is null || (column is { Origin: not null, Declaration: not null } && !state.HoldsOtherState));

    /// <param name="columns">At least one, and all such as it <see cref="CanCheck"/>.</param>
    public static Statement For(IEnumerable<ColumnForm> columns)
    {
        IEnumerable<Sql> checks = columns.Distinct().Select(column => Check(column.Origin!, column.Declaration!));

        // SQL has no way to raise an error outside a routine, but EXP(710) overflows a double under every sql_mode.
        return SqlBinder.Bind($"SELECT EXP(IF({Sql.Join($" AND ", checks)}, 0, 710)) LIMIT 1");
    }

    private static Sql Check(ColumnOrigin origin, string declaration) => $"""
        EXISTS (SELECT 1 FROM information_schema.COLUMNS
        WHERE TABLE_SCHEMA = {origin.Database} AND TABLE_NAME = {origin.Table} AND COLUMN_NAME = {origin.Name}
        AND CAST(CONVERT(COLUMN_TYPE USING utf8mb4) AS BINARY) = {Encoding.UTF8.GetBytes(declaration)})
        """;
}
