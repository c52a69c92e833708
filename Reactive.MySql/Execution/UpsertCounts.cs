using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution;

/// <summary>Applies <c>compensateOnDuplicateKeyUpdateCounts</c>.</summary>
internal static class UpsertCounts
{
    /// <summary>Makes the count of a one-row upsert 1, where the server says 2 or 0. Only an insert of several rows has an Info.</summary>
    public static ExecuteResult Compensate(this ExecuteResult result, SqlTraits traits, MySqlOptions options) =>
        options.CompensateOnDuplicateKeyUpdateCounts && result.Info is null
            && (traits & (SqlTraits.Upsert | SqlTraits.SeveralStatements)) == SqlTraits.Upsert
            ? result with { AffectedRows = 1 }
            : result;
}
