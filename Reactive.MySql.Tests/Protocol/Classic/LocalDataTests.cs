using System.IO.Pipelines;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.Classic;

[TestClass]
public sealed class LocalDataTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_file_is_sent_only_where_an_option_allows_it(Target target)
    {
        DirectoryInfo root = Directory.CreateTempSubdirectory();
        string allowed = root.CreateSubdirectory("in").FullName;
        string inside = Path.Combine(allowed, "it's.tsv"), outside = Path.Combine(root.FullName, "in2.tsv"), link = Path.Combine(allowed, "link");
        File.WriteAllText(inside, "1\n");
        File.WriteAllText(outside, "2\n");
        File.CreateSymbolicLink(link, outside);
        await using var closed = await target.ClientAsync();
        await using var confined = await target.ClientAsync($"allowLoadLocalInfileInPath={allowed}");
        await using var open = await target.ClientAsync("allowLoadLocalInfile=true");
        Sql table = await open.TableAsync();
        Task LoadAsync(MySqlClient db, string path) => db.ExecuteAsync($"LOAD DATA LOCAL INFILE {path} INTO TABLE {table}");

        (await Assert.ThrowsAsync<InvalidOperationException>(() => LoadAsync(closed, inside))).Message.Should().Contain("allowLoadLocalInfile");
        foreach (string path in new[] { outside, link, Path.Combine(allowed, "..", "in2.tsv") })
            (await Assert.ThrowsAsync<InvalidOperationException>(() => LoadAsync(confined, path))).Message.Should().Contain("outside");
        await Assert.ThrowsAsync<FileNotFoundException>(() => LoadAsync(open, inside + ".missing"));
        await confined.ExecuteAsync($"LOAD DATA LOCAL INFILE {Sql.Raw($"'{inside.Replace("'", "''")}'")} INTO TABLE {table}");
        await LoadAsync(open, outside);

        (await open.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(1, 2);
        root.Delete(recursive: true);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Skipped_and_changed_rows_show_as_warnings(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync("id INT PRIMARY KEY, v CHAR(2)");

        ExecuteResult result = await session.ExecuteAsync(Load(table, new MemoryStream("1\ta\n1\tb\nx\tc\n2\tlong\n"u8.ToArray())));

        (result.AffectedRows, result.WarningCount).Should().Be((3, 3));
        (await session.GetWarningsAsync()).Select(warning => warning.Number).Should().Equal(1062, 1366, 1265);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_stream_that_fails_in_mid_line_stores_nothing(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("v TEXT");
        var pipe = new Pipe();

        Task load = db.ExecuteAsync(Load(table, pipe.Reader.AsStream()));
        for (int i = 0; i < 1000; i++)
            await pipe.Writer.WriteAsync(System.Text.Encoding.ASCII.GetBytes(new string('x', 999) + "\n"));
        await pipe.Writer.CompleteAsync(new FormatException());

        await Assert.ThrowsAsync<FormatException>(() => load);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(table.ToString()) == 0);
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Only_the_first_of_two_loads_in_one_text_is_served(Target target)
    {
        await using var db = await target.ClientAsync("allowMultiQueries=true");
        Sql table = await db.TableAsync();
        Sql both = $"{Load(table, new MemoryStream("1\n"u8.ToArray()))}; LOAD DATA LOCAL INFILE 'second' INTO TABLE {table}";

        (await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync(both))).Message.Should().Contain("did not offer");
    }

    private static Sql Load(Sql table, Stream data) => ((Sql)$"LOAD DATA LOCAL INFILE 'ignored' INTO TABLE {table}").WithLocalData(data);
}
