using CsCheck;
using Reactive.MySql.Changes;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Statements;
using Reactive.MySql.Tests.Protocol.Binlog;

namespace Reactive.MySql.Tests.Changes;

[TestClass, TestCategory("Unit")]
public class CheckpointTests
{
    private const string Uuid = "3e11fa47-71ca-11e1-9e33-c80aa9429562";

    // Users have these in their databases. Never change or remove one.
    [TestMethod]
    [DataRow("1;snapshot;end", null, null)]
    [DataRow("1;mysql;;end", "", "")]
    [DataRow($"1;mysql;{Uuid}:1-9:1000001,{Uuid}:blue:1;end", $"{Uuid}:1-9:1000001,{Uuid}:blue:1", $"{Uuid}:1-9:1000001,{Uuid}:blue:1")]
    [DataRow($"1;mysql;{Uuid}:1-9;{Uuid}:1-6;end", $"{Uuid}:1-9", $"{Uuid}:1-6")]
    [DataRow("1;mariadb;0-1-15,7-2-3;end", "0-1-15,7-2-3", "0-1-15,7-2-3")]
    [DataRow($"1;file;{Uuid}:bin%3Blog.000042:1200;end", $"{Uuid}:bin%3Blog.000042:1200", $"{Uuid}:bin%3Blog.000042:1200")]
    [DataRow($"1;file;{Uuid}:b.000001:5000000000;{Uuid}:b.000001:4;end", $"{Uuid}:b.000001:5000000000", $"{Uuid}:b.000001:4")]
    public void Version_1_checkpoints_open_unless_they_are_cut_short(string text, string delivered, string start)
    {
        var checkpoint = Checkpoint.Parse(text);
        (checkpoint.Delivered?.ToString(), checkpoint.Start?.ToString(), checkpoint.ToString()).Should().Be((delivered, start, text));
        for (int length = 0; length < text.Length; length++)
            text[..length].Invoking(Checkpoint.Parse).Should().Throw<ArgumentException>().WithMessage("*cut short*");
    }

    [TestMethod]
    public void A_later_version_is_named_as_such_and_damage_is_an_argument_error()
    {
        FluentActions.Invoking(() => Checkpoint.Parse("2;mysql;x")).Should().Throw<ArgumentException>().WithMessage("*later release*");
        string[] valid = [$"1;mysql;{Uuid}:1-9:tag:4;{Uuid}:1;end", "1;mariadb;0-1-15,7-2-3;end", $"1;file;{Uuid}:binlog.000042:1200;end"];
        Gen.Select(Gen.Int[0, 2].Select(i => valid[i]), Gen.Int[0, 200], Gen.Int[0, 3], Gen.Char[";:,-%09az' "].Array[0, 2]).Sample((text, at, removed, added) =>
        {
            at %= text.Length;
            try
            {
                string once = Checkpoint.Parse(text.Remove(at, Math.Min(removed, text.Length - at)).Insert(at, new string(added))).ToString();
                Checkpoint.Parse(once).ToString().Should().Be(once);
            }
            catch (ArgumentException error)
            {
                error.Message.Should().StartWith("The checkpoint");
            }
        }, iter: 3000, threads: 1);
    }

    [TestMethod]
    public void A_gtid_set_holds_exactly_what_was_added_in_any_order() => Gen.Select(Gen.Bool, Gen.ULong[1, 12]).List[0, 30].Sample(added =>
    {
        static TransactionId Id(bool isTagged, ulong number) => new(isTagged ? $"{Uuid}:tag" : Uuid, number);
        LogPosition set = added.Aggregate((LogPosition)GtidSet.Parse(""), (before, next) => before.Add(Id(next.Item1, next.Item2)));
        GtidSet.Parse(set.ToString()).ToString().Should().Be(set.ToString());
        for (ulong number = 1; number <= 13; number++)
            (set.Includes(Id(false, number)), set.Includes(Id(true, number))).Should().Be((added.Contains((false, number)), added.Contains((true, number))));
    }, iter: 300, threads: 1);

    [TestMethod]
    public void A_file_that_grows_past_4_GiB_resumes_from_the_last_offset_that_can_be_asked_for()
    {
        var start = Checkpoint.Parse($"1;file;{Uuid}:b.000001:4294967000;end");
        List<string> Follow(Checkpoint from)
        {
            var log = new LogParser(from.Start, SqlDialect.Default, int.MaxValue);
            var commits = new CommitFilter(from, TableFilter.Parse([], "test"), 1000);
            foreach (uint end in new uint[] { 200, 900 })
            {
                foreach (BinlogEvent next in new[] { Events.Of(EventType.AnonymousGtid, end - 400), Events.Query("BEGIN"), Events.Query("DELETE FROM t"), Events.Of(EventType.Xid, end) })
                    commits.Take(log.Read(next), log);
            }

            return [.. commits.Output.Select(entry => entry.Checkpoint?.ToString() ?? "change")];
        }

        string first = $"1;file;{Uuid}:b.000001:4294967496;{Uuid}:b.000001:4294967000;end", second = first.Replace("4294967496", "4294968196");
        Follow(start).Should().Equal("change", first, "change", second);
        Follow(Checkpoint.Parse(first)).Should().Equal(first, "change", second);
    }
}
