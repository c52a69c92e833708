using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class LostBatchTests
{
    [TestMethod]
    [OnTargets(Target.Binary, Target.X)]
    public async Task A_batch_does_not_carry_on_over_another_connection(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using MySqlClient db = target.ClientThrough(proxy);
        Sql table = await db.TableAsync();
        await using MySqlSession session = await db.OpenSessionAsync();

        IEnumerable<Sql> Statements()
        {
            yield return $"DO 0";
            yield return $"DO SLEEP(5)";
            proxy.CutAll();
            SpinWait.SpinUntil(() => !session.Core.Connection.IsOpen, Eventually.Patience);
            yield return $"INSERT INTO {table} SELECT 1";
        }

        await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(Statements()));

        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }
}
