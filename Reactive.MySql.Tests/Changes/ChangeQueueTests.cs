using Reactive.MySql.Changes;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Tests.Changes;

/// <summary>What a failover can do to a transaction that was cut short, and real servers cannot be made to do on demand.</summary>
[TestClass, TestCategory("Unit")]
public class ChangeQueueTests
{
    private static readonly TransactionId CutShort = new("", 6, Domain: 0, Server: 1);

    [TestMethod]
    public void A_transaction_that_overtakes_it_is_delivered_whole_and_it_goes_on_where_it_stopped()
    {
        ChangeQueue queue = Interrupted();
        Commit(queue, new TransactionId("", 1, Domain: 7, Server: 1), "0-1-5,7-1-1", "x", "y");
        Commit(queue, CutShort, "0-1-6,7-1-1", "a", "b", "c", "d");
        Drain(queue).Should().Equal("x", "y", "c", "d.");
    }

    [TestMethod]
    public void Another_transaction_in_its_place_is_an_error() =>
        Interrupted().Invoking(queue => Commit(queue, CutShort with { Server = 2 }, "0-2-6", "x")).Should().Throw<MySqlSnapshotNeededException>();

    private static ChangeQueue Interrupted()
    {
        var queue = new ChangeQueue(null, TimeProvider.System) { Checkpoint = Checkpoint.Parse("1;mariadb;0-1-5;end") };
        Add(queue, CutShort, "a", "b", "c");
        Drain(queue).Should().Equal("a", "b");
        queue.Interrupt();
        return queue;
    }

    private static void Add(ChangeQueue queue, TransactionId transaction, params string[] tables) =>
        Array.ForEach(tables, table => queue.Add(new ChangeRun(ChangeKind.Truncate, table, 0), transaction));

    private static void Commit(ChangeQueue queue, TransactionId transaction, string position, params string[] tables)
    {
        Add(queue, transaction, tables);
        queue.Commit(Checkpoint.Parse($"1;mariadb;{position};end"));
    }

    private static List<string> Drain(ChangeQueue queue)
    {
        List<string> taken = [];
        while (queue.TryTake(out RowChange change))
            taken.Add(change.Table + (change.EndsTransaction ? "." : ""));
        return taken;
    }
}
