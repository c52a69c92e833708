using System.Security.Cryptography;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class LargePayloadTests
{
    private const int FullPacket = 0xFFFFFF;

    [TestMethod, OnTargets(Except = [Target.MariaDbText])]
    public async Task Rows_around_and_past_the_packet_size_arrive_whole(Target target)
    {
        await using var db = await target.ClientAsync();

        // A text row has 4 bytes besides its value and a binary one 6, so these fill one packet exactly, or just spill.
        foreach (int length in new[] { FullPacket - 6, FullPacket - 4, FullPacket + 1, (2 * FullPacket) + 5 })
        {
            List<byte[]> rows = await db.Query<byte[]>($"SELECT CONCAT(REPEAT('a', {length - 1}), 'z')").ToListAsync();

            (rows.Single().Length, rows[0].AsSpan().IndexOfAnyExcept((byte)'a')).Should().Be((length, length - 1));
        }
    }

    [TestMethod, OnTargets(Target.Text)]
    public async Task A_command_that_fills_a_packet_exactly_is_followed_by_an_empty_one(Target target)
    {
        await using var db = await target.ClientAsync();
        int overhead = "SELECT LENGTH('')".Length + 3; // The command byte and an empty list of attributes.

        foreach (int size in new[] { FullPacket - 1, FullPacket, FullPacket + 1 })
            (await db.ScalarAsync<int>(Sql.Raw($"SELECT LENGTH('{new string('a', size - overhead)}')"))).Should().Be(size - overhead);
    }

    [TestMethod, OnTargets(Except = [Target.MariaDbText])]
    public async Task A_value_of_20_MB_goes_there_and_back(Target target)
    {
        await using var db = await target.ClientAsync();
        byte[] value = RandomNumberGenerator.GetBytes(20_000_000);

        byte[] echoed = await db.ScalarAsync<byte[]>($"SELECT {value}");

        echoed.AsSpan().SequenceEqual(value).Should().BeTrue();
    }
}
