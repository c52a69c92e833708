using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Reliability;

namespace Reactive.MySql.Tests.Changes;

[TestClass]
public class RandomMigrationTests
{
    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_copy_from_a_slow_stream_equals_its_tables_after_random_migrations_writes_cuts_and_resumes(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync();
        await using var proxy = FaultProxy.Start(server.Port);
        await using MySqlClient db = MySqlClient.Create($"{server.Url}?cachePrepStmts=false"), reader = MySqlClient.Create(proxy.Url);
        await using MySqlSession session = await db.OpenSessionAsync();
        var random = new Random(FaultPlan.Seed);
        var writer = new RandomMigrations(session, source, random);
        await writer.CreateAsync();
        await using Consumer named = await Consumer.StartAsync(reader, RandomMigrations.Tables), whole = await Consumer.StartAsync(reader, "test.*");

        int steps = FaultPlan.IsLong ? 3000 : 200;
        for (int step = 0; step < steps; step++)
        {
            await writer.StepAsync();
            Consumer consumer = random.Next(2) == 0 ? named : whole;
            switch (random.Next(20))
            {
                case 0:
                    proxy.CutAll();
                    break;
                case 1:
                    await consumer.ResumeAsync();
                    break;
                case 2 or 3:
                    await consumer.ReadAsync(writer.Expected, most: random.Next(25));
                    break;
            }
        }

        writer.Migrations.Should().BeGreaterThan(steps / 5);
        foreach (Consumer consumer in new[] { named, whole })
        {
            await consumer.ReadAsync(writer.Expected, int.MaxValue);
            consumer.Copy.Clear();
        }

        List<string> rows = [];
        foreach (string table in RandomMigrations.Tables)
        {
            await writer.TouchAllAsync(table);
            rows.AddRange((await session.SelectAsync(source, table)).Select(row => $"test.{table}: {row.Spell()}"));
        }

        foreach (Consumer consumer in new[] { named, whole })
        {
            await consumer.ReadAsync(writer.Expected, int.MaxValue);
            consumer.Copy.Values.Should().BeEquivalentTo(rows);
        }
    }

    private sealed class Consumer(MySqlClient db, string[] tables, ChangeFeed feed) : IAsyncDisposable
    {
        private ChangeFeed _feed = feed;
        private (string Checkpoint, int Count) _stored = (feed.Start, 0);
        private int _count;

        public Dictionary<(string Table, int Id), string> Copy { get; } = [];

        public static async Task<Consumer> StartAsync(MySqlClient db, params string[] tables) => new(db, tables, await ChangeFeed.StartAsync(db, tables));

        public async Task ResumeAsync()
        {
            await _feed.DisposeAsync();
            _feed = ChangeFeed.Resume(db, _stored.Checkpoint, tables);
            _count = _stored.Count;
        }

        /// <summary>Takes items, and holds each change of a row against what the server showed at the time.</summary>
        public async Task ReadAsync(List<string> expected, int most)
        {
            for (int i = 0; i < most && _count < expected.Count; i++)
            {
                RowChange change = await _feed.NextAsync();
                string table = change.Table["test.".Length..];
                if ((change.After ?? change.Before) is { } row && RandomMigrations.Tables.Contains(table))
                {
                    RandomMigrations.Describe(change.Kind, table, row).Should().Be(expected[_count++]);
                    Copy.Remove((table, row.Get<int>("id")));
                    if (change.After is not null)
                        Copy[(table, row.Get<int>("id"))] = $"{change.Table}: {row.Spell()}";
                }

                if (change.EndsTransaction)
                    _stored = (change.Checkpoint, _count);
            }
        }

        public ValueTask DisposeAsync() => _feed.DisposeAsync();
    }
}
