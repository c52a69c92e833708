using System.Buffers.Binary;
using CsCheck;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Statements;
using Reactive.MySql.Tests.Changes;
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Protocol.Binlog;

[TestClass]
public class MalformedLogTests
{
    private const int Limit = 1 << 20;

    [TestMethod, TestCategory("Unit")]
    public void Any_flipped_bit_fails_the_checksum()
    {
        byte[] message = Events.Pack(Events.Query("BEGIN"));
        for (int bit = 0; bit < 8 * message.Length; bit++)
        {
            byte[] damaged = [.. message];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            using var unpacker = new EventUnpacker(Limit);
            unpacker.Invoking(events => events.Read(damaged)).Should().Throw<MySqlProtocolException>();
        }
    }

    [TestMethod, TestCategory("Unit")]
    public void An_unknown_event_is_skipped_only_if_it_is_marked_ignorable()
    {
        var log = new LogParser(GtidSet.Parse(""), SqlDialect.Default, Limit);
        log.Read(Events.Of((EventType)99) with { IsIgnorable = true }).Kind.Should().Be(EntryKind.Idle);
        log.Invoking(parser => parser.Read(Events.Of((EventType)99))).Should().Throw<MySqlProtocolException>().WithMessage("*type 99*");
    }

    [TestMethod, TestCategory("Unit")]
    public void Json_that_nests_or_multiplies_without_end_is_refused()
    {
        // An array whose one element is the array itself; and arrays whose two elements are both the next one.
        byte[] cyclic = [2, 1, 0, 7, 0, 2, 0, 0];
        byte[] doubling = [2, .. Enumerable.Repeat<byte[]>([2, 0, 10, 0, 2, 10, 0, 2, 10, 0], 60).SelectMany(level => level), 0, 0, 4, 0];
        foreach (byte[] document in new[] { cyclic, doubling })
            FluentActions.Invoking(() => BinaryJson.Print(document, new OutputBuffer())).Should().Throw<MySqlProtocolException>();
    }

    [TestMethod]
    [OnSources(Source.MySqlFullMetadata, Source.MariaDbFullMetadata)]
    public async Task Damage_to_a_real_log_gives_a_protocol_error_or_rows_and_nothing_else(Source source)
    {
        bool isMariaDb = ChangeServers.IsMariaDb(source);
        List<BinlogEvent> events = await RecordAsync(source);
        Decode(events, isMariaDb).Should().Be(5);

        Gen.Select(Gen.Int[0, events.Count - 1], Gen.Select(Gen.Int[0, 9999], Gen.OneOf(Gen.Byte, Gen.Int[-4, 3].Select(edge => (byte)edge))).Array[1, 3], Gen.Int[0, 9999])
            .Sample((index, edits, length) =>
            {
                byte[] body = [.. events[index].Body];
                foreach ((int at, byte value) in body.Length > 0 ? edits : [])
                    body[at % body.Length] = value;
                List<BinlogEvent> damaged = [.. events];
                damaged[index] = events[index] with { Body = length < 1000 ? body[..(length % (body.Length + 1))] : body };
                try
                {
                    Decode(damaged, isMariaDb);
                }
                catch (MySqlProtocolException)
                {
                }
            }, iter: 3000, threads: 1);
    }

    private static async Task<List<BinlogEvent>> RecordAsync(Source source)
    {
        await using var servers = new ChangeServers();
        await using MySqlClient db = await servers.ClientAsync(source);
        SandboxServer server = await servers.GetAsync(source);
        string t = await db.CreateAsync(
            "id INT PRIMARY KEY, d DECIMAL(20,10), t TIME(3), s TIMESTAMP(6), e ENUM('a'), m SET('x', 'y'), c CHAR(9) CHARSET latin1, b BINARY(3), i BIT(9), j JSON");
        string json = """JSON_OBJECT('a', JSON_ARRAY(1, 2.5e0, 'some text', 1.5, NOW(), x'01'), 'k y', JSON_OBJECT('b', 70000))""";
        await db.RunAsync($"INSERT INTO {t} VALUES (1, -12.5, '-1:2:3.4', NOW(), 'a', 'x,y', 'é', 'b', 3, {json.Replace(", x'01'", server.IsMariaDb ? "" : ", x'01'")})");
        await db.RunAsync(
            server.IsMariaDb ? "SET GLOBAL log_bin_compress = ON, log_bin_compress_min_len = 10" : "SET binlog_row_value_options = PARTIAL_JSON, gtid_next = 'AUTOMATIC:tag'",
            $"UPDATE {t} SET j = JSON_REMOVE(JSON_SET(j, '$.a[2]', 'x', '$.\"k y\".c', 1), '$.a[0]')");
        await db.RunAsync(
            "XA START 'x'", $"UPDATE {t} SET id = 2", "XA END 'x'", "XA PREPARE 'x'", "XA COMMIT 'x'",
            server.IsMariaDb ? "DO 0" : "SET binlog_transaction_compression = ON", $"UPDATE {t} SET id = 3", $"DELETE FROM {t}");

        byte[] file = await File.ReadAllBytesAsync(Path.Combine(server.DataFolder, (await db.Query($"SHOW BINARY LOGS").LastAsync()).Get<string>(0)));
        List<BinlogEvent> events = [];
        for (int at = 4, length; at < file.Length; at += length)
        {
            length = BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(at + 9));
            events.Add(Events.Of((EventType)file[at + 4], body: file[(at + BinlogEvent.HeaderSize)..(at + length - 4)]));
        }

        return events;
    }

    /// <returns>The number of changed rows.</returns>
    private static int Decode(List<BinlogEvent> events, bool isMariaDb)
    {
        using var unpacker = new EventUnpacker(Limit);
        var log = new LogParser(isMariaDb ? DomainPosition.Parse("") : GtidSet.Parse(""), SqlDialect.Default, Limit);
        var context = new ValueContext(new MySqlOptions());
        int count = 0;
        foreach (BinlogEvent sent in events)
        {
            BinlogEvent next = unpacker.Read(Events.Pack(sent));
            do
            {
                LogEntry entry = log.Read(next);
                log.TryTakeSecond(out _);
                if (entry.Kind != EntryKind.Rows)
                    continue;
                RowImages rows = new RowTranscoder(entry.Table.Name, entry.Table.ReadColumns(isMariaDb), context, _ => 0, Limit).Read(next);
                count += (rows.After ?? rows.Before).Count;
            }
            while (unpacker.TryInflate(out next));
        }

        return count;
    }
}
