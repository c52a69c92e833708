using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

/// <summary>A rival transaction that holds one row and waits for another, which the victim holds. The heavier rival wins.</summary>
internal sealed class Deadlock(MySqlSession rival, Task waiting, Sql losingStatement) : IAsyncDisposable
{
    public Sql LosingStatement => losingStatement;

    /// <summary>The victim must be in a transaction.</summary>
    public static async Task<Deadlock> ArrangeAsync(MySqlClient db, MySqlSession victim)
    {
        Sql table = await db.TableAsync();
        await victim.ExecuteAsync($"INSERT INTO {table} VALUES (-1)");
        MySqlSession rival = await db.OpenSessionAsync();
        await rival.BeginTransactionAsync();
        await rival.ExecuteAsync($"INSERT INTO {table} SELECT n FROM {Scratch.Numbers(2)}");
        return new Deadlock(rival, rival.ExecuteAsync($"INSERT INTO {table} VALUES (-1)"), $"INSERT INTO {table} VALUES (1)");
    }

    public async ValueTask DisposeAsync()
    {
        await waiting;
        await rival.DisposeAsync();
    }
}
