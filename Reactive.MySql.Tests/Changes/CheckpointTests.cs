using CsCheck;
using Reactive.MySql.Changes;
using Reactive.MySql.Changes.Chunks;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Statements;
using Reactive.MySql.Tests.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Changes;

[TestClass, TestCategory("Unit")]
public class CheckpointTests
{
    private const string Uuid = "3e11fa47-71ca-11e1-9e33-c80aa9429562";
    private const string Tables =
        "eJw9zT0KAjEQQOFM_mz2EJYKNoqC15k1424gmSzJpLD2NF5DLyYsYvmKjwe2zWWBTZf7NY9nMGv7UgPVpo2OYYgs284tTkzBj5Gx"
        + "PkC5JihkiXv-Ww1oP8_3y0kRTEOgW8yYdpfDaf9zSvmEEvkI68aUEMAVmanaqTCpLy6QK_c";
    private const string Plan = "eJxjYinOyC9gyy9KSS0qZgBzmPNTUhgZBTJTFDLzShRK84oz0_NSUxQYmQ2NLBoYIOAFM4QGAEDsDz8";
    private const string Key = "B48ZSDpTA_S0PPsp7gAtXkmag1eXP_YM4xcKQLDhX8E";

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

    // These too are in users' databases.
    [TestMethod]
    [DataRow($"2;mysql;{Uuid}:1-9;{Tables};;end")]
    [DataRow($"2;mysql;{Uuid}:1-9;{Uuid}:1-6;{Tables};{Plan};end")]
    [DataRow($"2;mariadb;0-1-15;@{Key};{Plan};end")]
    [DataRow($"2;file;{Uuid}:b.000001:1200;{Tables};{Plan};end")]
    public void Version_2_checkpoints_open_whole_unless_they_are_cut_short(string text)
    {
        var checkpoint = Checkpoint.Parse(text);
        checkpoint.Delivered.ToString().Should().Be(text.Split(';')[2]);
        checkpoint.TablesKey.Should().Be(text.Contains('@') ? Key : null);
        if (checkpoint.Tables is { } tables)
        {
            TableShape orders = tables.Find(new TableName("shop", "orders"));
            orders.Columns.Select(column => $"{column.Name} {column.Type} {column.CharacterSet} {column.IsDelivered} {column.Labels?.Length}")
                .Should().Equal("id int unsigned binary True ", "state enum utf8mb4 True 2", "total decimal(5,2) binary False ");
            (orders.Columns[1].Labels[1], orders.Default.Name, orders.Keys).Should().BeEquivalentTo(("é"u8.ToArray(), "latin1", UniqueKeys.Plain));
            tables.Databases["shop"].Should().Be(new KnownDatabase(Exists: true, CharacterSet.Utf8mb4, IsListed: true));
            (tables.Tables[new("shop", "odd")], tables.Tables[new("other", "gone")]).Should().Be((TableShape.Unknown, TableShape.Absent));
        }

        if (text.Contains(Plan))
        {
            checkpoint.Plan.Current.Should().Be(new PendingTable(new TableName("shop", "orders"), MustForget: false));
            checkpoint.Plan.Cursor.Should().BeEquivalentTo(new CopyCursor("id int unsigned ", ["128"]));
            checkpoint.Plan.Progress.Should().BeEquivalentTo(new { RowsRead = 128, EstimatedRows = 1000, TablesLeft = 2 });
        }

        for (int length = 0; length < text.Length; length++)
            text[..length].Invoking(Checkpoint.Parse).Should().Throw<ArgumentException>().WithMessage("*cut short*");
    }

    [TestMethod]
    public void A_later_version_is_named_as_such_and_damage_is_an_argument_error()
    {
        FluentActions.Invoking(() => Checkpoint.Parse("3;mysql;x")).Should().Throw<ArgumentException>().WithMessage("*later release*");
        string[] valid = [$"1;mysql;{Uuid}:1-9:tag:4;{Uuid}:1;end", "1;mariadb;0-1-15,7-2-3;end", $"1;file;{Uuid}:binlog.000042:1200;end",
            $"2;mariadb;0-1-15;{Tables};{Plan};end"];
        Gen.Select(Gen.Int[0, 3].Select(i => valid[i]), Gen.Int[0, 400], Gen.Int[0, 3], Gen.Char[";:,-%09az' "].Array[0, 2]).Sample((text, at, removed, added) =>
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
            var commits = new CommitFilter(from, _ => true, 1000);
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
