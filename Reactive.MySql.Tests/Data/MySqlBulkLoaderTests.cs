using System.Data.Common;
using System.Text;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class MySqlBulkLoaderTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task It_stores_what_the_peers_loader_stores(Target target)
    {
        const string Data = "header\r\n>1;'a;b';250;00FF\r\nno prefix\r\n>2;'é^'';^N;\r\n>2;'again';1;01\r\n";
        await using var ours = new MySqlConnection($"{(await target.ServerAsync()).ConnectionString};Pooling=false");
        await using var theirs = new MySqlConnector.MySqlConnection($"{ours.ConnectionString};AllowLoadLocalInfile=true;AllowUserVariables=true");

        Load(ours, new MySqlBulkLoader(ours) { ConflictOption = MySqlBulkLoaderConflictOption.Replace, Priority = MySqlBulkLoaderPriority.Low })
            .Should().StartWith("4: 1,a;b,2.50,00FF").And.Be(
                Load(theirs, new MySqlConnector.MySqlBulkLoader(theirs) { ConflictOption = MySqlConnector.MySqlBulkLoaderConflictOption.Replace }));

        static string Load(DbConnection db, dynamic loader)
        {
            db.Open();
            loader.TableName = db.Table("id INT PRIMARY KEY, `the name` TEXT CHARSET utf8mb4, price DECIMAL(9,2), b BLOB");
            loader.SourceStream = Stream(Data);
            loader.CharacterSet = "utf8mb4";
            loader.FieldTerminator = ";";
            loader.FieldQuotationCharacter = '\'';
            loader.FieldQuotationOptional = true;
            loader.EscapeCharacter = '^';
            loader.LinePrefix = ">";
            loader.LineTerminator = "\r\n";
            loader.NumberOfLinesToSkip = 1;
            loader.Columns.AddRange(new[] { "id", "`the name`", "@cents", "@hex" });
            loader.Expressions.AddRange(new[] { "price = @cents / 100", "b = UNHEX(@hex)" });
            int affected = loader.Load();
            return $"{affected}: {db.Command($"SELECT id, `the name`, price, HEX(b) FROM {(string)loader.TableName} ORDER BY id").ExecuteReader().Dump()}";
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_file_is_loaded_on_a_closed_connection_and_its_warnings_are_told(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string table = db.Table(), path = Path.GetTempFileName();
        File.WriteAllText(path, "1\n1\n2\n");
        db.Close();
        IReadOnlyList<MySqlWarning> told = [];
        db.InfoMessage += (_, message) => told = message.Errors;
        var loader = new MySqlBulkLoader(db) { TableName = table, FileName = path };

        int loaded = await loader.LoadAsync();
        File.Delete(path);

        (loaded, db.State).Should().Be((2, System.Data.ConnectionState.Closed));
        loader.Warnings.Should().Equal(told).And.ContainSingle().Which.ErrorCode.Should().Be(MySqlErrorCode.DuplicateKeyEntry);
        Assert.Throws<MySqlException>(() => loader.Load()).InnerException.Should().BeOfType<FileNotFoundException>();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_load_is_part_of_the_open_transaction(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string table = db.Table();

        using (db.BeginTransaction())
            new MySqlBulkLoader(db) { TableName = table, SourceStream = Stream("1\n") }.Load().Should().Be(1);

        db.Ids(table).Should().BeEmpty();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task The_server_reads_a_file_of_its_own(Target target)
    {
        await using var server = await target.StartServerAsync("--secure-file-priv=");
        await server.ExecuteAsync("GRANT FILE ON *.* TO test");
        string path = Path.Combine(server.DataFolder, "it's.txt");
        File.WriteAllText(path, "1\n2\n");
        await using var db = new MySqlConnection($"{server.ConnectionString};Pooling=false");
        db.Open();
        string table = db.Table();

        new MySqlBulkLoader(db) { TableName = table, FileName = path, Local = false }.Load();

        db.Ids(table).Should().Be("1,2");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Names_stay_names_and_a_missing_source_is_named(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string table = db.Table();
        var hostile = new MySqlBulkLoader(db) { TableName = table, SourceStream = Stream("1\n"), Columns = { "@a) SET id = (7" } };

        hostile.Load();

        db.Ids(table).Should().NotBe("7");
        Assert.Throws<InvalidOperationException>(() => new MySqlBulkLoader(db) { TableName = "t; DROP TABLE t", FileName = "f" }.Load());
        Assert.Throws<InvalidOperationException>(() => new MySqlBulkLoader(db) { TableName = table }.Load()).Message.Should().Contain("FileName");
        Assert.Throws<InvalidOperationException>(() => new MySqlBulkLoader(db) { TableName = table, SourceStream = Stream(""), Local = false }.Load());
    }

    private static MemoryStream Stream(string text) => new(Encoding.UTF8.GetBytes(text));
}
