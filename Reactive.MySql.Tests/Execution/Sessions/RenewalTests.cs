using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution.Sessions;

/// <summary>What a reset or a change of user does to the session's transaction.</summary>
[TestClass]
public sealed class RenewalTests
{
    [TestMethod, OnTargets]
    public async Task After_a_cancelled_reset_nothing_runs_until_the_transaction_is_given_up(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("id INT");
        (Func<MySqlSession, Task<object>> Begin, Func<MySqlSession, object, Task> GiveUp)[] ways =
        [
            (async session => await session.BeginTransactionAsync(), (_, plain) => ((SessionTransaction)plain).RollbackAsync()),
            (async session => await session.BeginTransactionAsync(), (_, plain) => ((SessionTransaction)plain).DisposeAsync().AsTask()),
            (async session => await session.BeginTransactionAsync(), (session, _) => session.ResetAsync()),
            (async session => await session.BeginXaTransactionAsync(new(Scratch.Name())), (_, xa) => ((XaTransaction)xa).RollbackAsync()),
            (async session => await session.ExecuteAsync($"BEGIN"), (session, _) => session.ExecuteAsync($"ROLLBACK")),
        ];
        foreach (var (begin, giveUp) in ways)
        {
            await using var session = await db.OpenSessionAsync();
            object transaction = await begin(session);
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

            await CancelResetAsync(db, session);

            var error = await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (2)"));
            error.Message.Should().Contain("ResetAsync");
            await giveUp(session, transaction);
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (3)");
        }

        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(ways.Select(_ => 3));
    }

    [TestMethod, OnTargets]
    public async Task A_session_without_a_transaction_goes_on_after_a_cancelled_reset(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();

        await CancelResetAsync(db, session);

        (await session.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task A_prepared_branch_that_its_session_has_let_go_says_how_to_decide_it(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("id INT");
        Func<MySqlSession, Task>[] renewals = [session => session.ResetAsync(), session => session.ChangeUserAsync("test", "test")];
        foreach (Func<MySqlSession, Task> renew in renewals)
        {
            await using var session = await db.OpenSessionAsync();
            await using XaTransaction branch = await session.BeginXaTransactionAsync(new Xid(Scratch.Name()));
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
            await branch.PrepareAsync();
            await renew(session);

            var commit = await Assert.ThrowsAsync<InvalidOperationException>(() => branch.CommitAsync());
            var rollback = await Assert.ThrowsAsync<InvalidOperationException>(() => branch.RollbackAsync());
            await db.CommitXaAsync(branch.Xid);

            commit.Message.Should().Contain("CommitXaAsync");
            rollback.Message.Should().Contain("RollbackXaAsync");
        }

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(2);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_prepared_branch_that_was_decided_says_so(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        foreach (bool commits in new[] { true, false })
        {
            await using XaTransaction branch = await session.BeginXaTransactionAsync(new Xid(Scratch.Name()));
            await branch.PrepareAsync();
            await (commits ? branch.CommitAsync() : branch.RollbackAsync());

            (await Assert.ThrowsAsync<InvalidOperationException>(() => branch.CommitAsync())).Message.Should().Contain("already been");
        }
    }

    /// <summary>Cancels a reset while it waits behind a statement that is blocked.</summary>
    private static async Task CancelResetAsync(MySqlClient db, MySqlSession session)
    {
        string name = Scratch.Name();
        await using var holder = await db.OpenSessionAsync();
        await holder.ExecuteAsync($"DO GET_LOCK({name}, 0)");
        using var cancel = new CancellationTokenSource();

        Task blocked = session.ExecuteAsync($"DO GET_LOCK({name}, 60)");
        Task reset = session.ResetAsync(cancel.Token);
        await cancel.CancelAsync();

        await Assert.ThrowsAsync<OperationCanceledException>(() => reset);
        await holder.ExecuteAsync($"DO RELEASE_LOCK({name})");
        await blocked;
    }
}
