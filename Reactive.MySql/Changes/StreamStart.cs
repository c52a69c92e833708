using Reactive.MySql.Changes.Chunks;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes;

/// <summary>Works out where a stream stands on a new connection, and what its tables are like there.</summary>
internal sealed class StreamStart(LogSource source, TableFilter filter, SchemaCatalog catalog)
{
    private const int MostTries = 5;

    public async Task<Checkpoint> ResumeAsync(Checkpoint checkpoint)
    {
        List<TableName> tables = await TableListing.ExpandAsync(source.Connection, filter, mustExist: false).ConfigureAwait(false);
        await catalog.StartAsync(tables, checkpoint).ConfigureAwait(false);
        return checkpoint.With(catalog.Known, checkpoint.Plan);
    }

    /// <summary>Begins at the present. Nothing has been delivered, so it steps past a statement that runs just then.</summary>
    /// <param name="inChunks">Whether to plan a snapshot in chunks.</param>
    /// <param name="mustForget">Whether the consumer may hold rows of an earlier snapshot.</param>
    public async Task<Checkpoint> BeginAsync(bool inChunks, bool mustForget)
    {
        var present = new Checkpoint(source.Position);
        for (int tries = 1; ; tries++)
        {
            List<TableName> tables = await TableListing.ExpandAsync(source.Connection, filter, mustExist: true).ConfigureAwait(false);
            bool isUnchanged = await catalog.StartAsync(tables, present).ConfigureAwait(false);
            if (isUnchanged || tries == MostTries)
            {
                CopyPlan? plan = inChunks
                    ? await ChunkedSnapshot.PlanAsync(source.Connection, tables, mustForget).ConfigureAwait(false)
                    : null;
                return present.With(catalog.Known, plan);
            }

            present = new Checkpoint(await source.ReadPositionAsync(source.Connection).ConfigureAwait(false));
        }
    }

    /// <summary>Begins a snapshot in chunks for an account that was refused the lock of one in one piece.</summary>
    public async Task<Checkpoint> BeginWithoutLockAsync(MySqlChangeStreamException denial, bool mustForget)
    {
        try
        {
            return await BeginAsync(inChunks: true, mustForget).ConfigureAwait(false);
        }
        catch (MySqlChangeStreamException error) when (error.InnerException is null)
        {
            throw new MySqlChangeStreamException($"{error.Message} {denial.Message}", denial.Number, denial.SqlState, denial);
        }
    }
}
