using System.Security.Cryptography;
using System.Text;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.Classic;

[TestClass]
public sealed class CompressionTests
{
    [TestMethod]
    [TargetRow(Target.Binary, "zlib"), TargetRow(Target.Binary, "zstd", Needs = Feature.Zstd), TargetRow(Target.MariaDb, "zstd,zlib")]
    public async Task A_row_of_16_MiB_crosses_frames_both_ways_in_few_bytes(Target target, string algorithms)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, $"useCompression=true&compressionAlgorithms={algorithms}");

        foreach (int length in new[] { 0xFFFFFF - 9, 0x1000000 })
        {
            string text = new('a', length);
            (await db.ScalarAsync<string>($"SELECT {text}") == text).Should().BeTrue();
        }

        (proxy.BytesToServer + proxy.BytesToClient).Should().BeLessThan(1_000_000);

        // Only a server that has a choice reports the algorithm.
        if (target.Has(Feature.Zstd))
            (await db.Query($"SHOW SESSION STATUS LIKE 'Compression_algorithm'").SingleAsync())[1].Should().Be(algorithms);
    }

    [TestMethod]
    [TargetRow(Target.Binary, "zlib"), TargetRow(Target.Binary, "zstd", Needs = Feature.Zstd), TargetRow(Target.MariaDb, "zstd,zlib")]
    public async Task Several_results_errors_and_pipelined_calls_keep_their_frames_apart(Target target, string algorithms)
    {
        await using var db = await target.ClientAsync($"useCompression=true&compressionAlgorithms={algorithms}&allowMultiQueries=true");
        await using var session = await db.OpenSessionAsync();

        (await session.Query<int>($"SELECT 1; SELECT 2").ToListAsync()).Should().Equal(1, 2);
        await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT nope"));
        await session.ResetAsync();
        int[] numbers = await Task.WhenAll(Enumerable.Range(0, 300).Select(i => session.ScalarAsync<int>(Sql.Raw($"SELECT ? + {i % 7}", i))).ToList());

        numbers.Should().Equal(Enumerable.Range(0, 300).Select(i => i + (i % 7)));
    }

    [TestMethod]
    [TargetRow(Target.Binary, "zlib"), TargetRow(Target.Binary, "zstd", Needs = Feature.Zstd), TargetRow(Target.MariaDb, "zstd,zlib")]
    public async Task Uploads_of_many_packets_arrive_whole(Target target, string algorithms)
    {
        await using var db = await target.ClientAsync($"useCompression=true&compressionAlgorithms={algorithms}&blobSendChunkSize=4096");
        Sql table = await db.TableAsync("v LONGBLOB");
        byte[] noise = RandomNumberGenerator.GetBytes(2_000_000);
        byte[] lines = Encoding.ASCII.GetBytes(string.Concat(noise.Chunk(1000).Select(line => Convert.ToHexString(line) + "\n")));

        string digest = await db.ScalarAsync<string>($"SELECT SHA2({new MemoryStream(noise)}, 256)");
        ExecuteResult loaded = await db.ExecuteAsync(((Sql)$"LOAD DATA LOCAL INFILE 'lines' INTO TABLE {table}").WithLocalData(new MemoryStream(lines)));

        digest.Should().Be(Convert.ToHexStringLower(SHA256.HashData(noise)));
        (loaded.AffectedRows, await db.ScalarAsync<long>($"SELECT SUM(LENGTH(v)) FROM {table}")).Should().Be((2000, 4_000_000));
    }
}
