namespace Reactive.MySql.Tests.Reliability.Scripts;

/// <summary>Sends a client to a server and checks that it refuses what it meets there.</summary>
internal static class Refusals
{
    public static Sql Cue => Sql.Raw($"SHOW {ScriptedServer.Cue}");

    public static MySqlClient Client(string scheme, int port, string options) =>
        MySqlClient.Create($"{scheme}://test{(options.Contains("password=") ? "" : ":test")}@127.0.0.1:{port}?connectTimeout=60000&{options}");

    /// <returns>What the client sent to the scripted side.</returns>
    public static async Task<string> IsRefusedAsync(this ScriptedServer server, string scheme, string options, string message)
    {
        await using (server)
        {
            await using MySqlClient db = Client(scheme, server.Port, options);
            var error = await Assert.ThrowsAsync<MySqlException>(async () => await db.Query<string>(Cue).CountAsync());
            error.Message.Should().Match(message);
            error.IsTransient.Should().BeFalse();
        }

        return server.Heard;
    }

    public static async Task IsRefusedAsync(this RealServer server, string scheme, string options)
    {
        await using MySqlClient db = Client(scheme, server.Port, options);
        (await Assert.ThrowsAsync<MySqlException>(() => db.PingAsync())).Code.Should().Be(MySqlErrorCode.TlsError);
    }

    /// <summary>Reads one row of an answer that goes on with results of about 1 MB each, and checks that the client stops reading them.</summary>
    public static async Task StopsReadingAsync(this RealServer real, string scheme, string options, byte[] firstResult, Func<int, byte[]> laterResult)
    {
        const int Results = 100;
        int sent = 0;
        await using var server = ScriptedServer.Hijacking(real.Port, Enumerable.Range(0, Results).Select(i => laterResult(sent = i)).Prepend(firstResult));
        await using MySqlClient db = Client(scheme, server.Port, $"{options}&cancellationTimeout=1");
        await using IAsyncEnumerator<Row> rows = db.Query(Cue).GetAsyncEnumerator();
        (await rows.MoveNextAsync()).Should().BeTrue();

        // Nothing announces that a socket is no longer read. A slow machine can only end this wait early.
        for (int before = -1; before != Volatile.Read(ref sent); await Task.Delay(300))
            before = sent;
        sent.Should().BeLessThan(Results / 2);
    }

    public static async Task RefusesValueAsync<T>(this ScriptedServer server, string scheme, string options)
    {
        await using (server)
        {
            await using MySqlClient db = Client(scheme, server.Port, options);
            (await Assert.ThrowsAsync<InvalidCastException>(() => db.ScalarAsync<T>(Cue))).ToString().Should().Contain("depth");
        }
    }
}
