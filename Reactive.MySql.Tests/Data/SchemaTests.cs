using System.Data;
using Reactive.MySql.Data;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Protocol;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class SchemaTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Every_listed_collection_can_be_read_with_each_of_its_restrictions(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("nullCatalogMeansCurrent=true&maxRows=1");
        foreach (DataRow collection in db.GetSchema().Rows)
        {
            (string name, int count) = ((string)collection[0], (int)collection[1]);
            if (!target.Has(ViewBehind(name)))
            {
                await db.Awaiting(_ => db.GetSchemaAsync(name)).Should().ThrowAsync<NotSupportedException>().WithMessage($"*{name}*");
                continue;
            }

            DataTable table = await db.GetSchemaAsync(name, [.. Enumerable.Repeat("no'ne", count)]);
            (table.TableName, table.Columns.Count > 0, table.Rows.Count > 1).Should().Be(
                (name, true, count == 0 && name != "DataSourceInformation"));
        }

        db.Invoking(_ => db.GetSchema("Engines", ["a", "b"])).Should().Throw<ArgumentException>();
        if (target.Has(Feature.KeywordsView))
            Column(db.GetSchema("ReservedWords"), "ReservedWord").Should().Contain("SELECT");
        Column(db.GetSchema("DataTypes"), "TypeName").Should().Contain("INT UNSIGNED");

        static Feature ViewBehind(string collection) => collection switch
        {
            "KeyWords" or "ReservedWords" => Feature.KeywordsView,
            "CheckConstraints" => Feature.CheckConstraints,
            _ => Feature.None,
        };
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Tables_keys_and_indexes_are_described(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string parent = db.Table("a INT, b INT, PRIMARY KEY (b, a)"), view = Scratch.Name();

        // A cascade on the shared server would have other tests' connections replaced, where those tests expect a reset.
        string child = db.Table(
            $"x INT, y INT, UNIQUE KEY pair (y, x), CONSTRAINT {view} FOREIGN KEY (y, x) REFERENCES {parent} (b, a) ON DELETE RESTRICT");
        db.Run($"CREATE VIEW {view} AS SELECT 1; CREATE TRIGGER {view} BEFORE INSERT ON {child} FOR EACH ROW SET NEW.x = 1");
        string elsewhere = Scratch.Name();
        db.Run($"CREATE DATABASE {elsewhere}");
        db.Run($"CREATE TABLE {elsewhere}.t (y INT, x INT, FOREIGN KEY (y, x) REFERENCES test.{parent} (b, a))");

        Read("Databases", "SCHEMA_NAME", "test").Should().Equal("test");
        Read("Tables", "TABLE_TYPE", null, "test", view).Should().Equal("VIEW");
        Read("Views", "TABLE_NAME", null, "test", view).Should().Equal(view);
        Read("Columns", "DATA_TYPE", null, "test", child, "y").Should().Equal("int");
        Read("PrimaryKeys", "COLUMN_NAME", null, "test", parent).Should().Equal("b", "a");
        Read("Indexes", "UNIQUE", null, "test", child, "pair").Should().Equal("True");
        Read("IndexColumns", "COLUMN_NAME", null, "test", child, "pair").Should().Equal("y", "x");
        Read("ForeignKeys", "DELETE_RULE", null, "test", child).Should().Equal("RESTRICT");
        Read("ForeignKeys", "REFERENCED_TABLE_SCHEMA", "def", elsewhere, "t").Should().Equal("test");
        Read("TableConstraints", "CONSTRAINT_TYPE", null, "test", child, "pair").Should().Equal("UNIQUE");
        Read("Triggers", "TRIGGER_NAME", null, "test", child).Should().Equal(view);
        Read("Foreign Key Columns", "REFERENCED_COLUMN_NAME", null, "test", child).Should().Equal("b", "a");

        IEnumerable<string> Read(string collection, string column, params string[] restrictions) =>
            Column(db.GetSchema(collection, restrictions), column);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Options_decide_on_functions_other_databases_and_hosts(Target target)
    {
        await using MySqlConnection usual = await target.ConnectAsync();
        await using MySqlConnection narrow = await target.ConnectAsync(
            "getProceduresReturnsFunctions=false&nullCatalogMeansCurrent=true&useHostsInPrivileges=false");
        string name = Scratch.Name(), t = usual.Table();
        usual.Run($"""
            CREATE PROCEDURE {name}(OUT p INT) DO 1; CREATE FUNCTION {name}() RETURNS INT DETERMINISTIC RETURN 1;
            CREATE USER {name}@localhost; GRANT SELECT, UPDATE (id) ON {t} TO {name}@localhost
            """);

        Both("Procedures", "ROUTINE_TYPE", null, null, name).Should().Be(("FUNCTION,PROCEDURE", "PROCEDURE"));
        Both("Parameters", "PARAMETER_MODE", null, "test", name).Should().Be((",OUT", "OUT"));
        Both("Functions", "ROUTINE_TYPE", null, null, name).Should().Be(("FUNCTION", "FUNCTION"));
        Both("Tables", "TABLE_SCHEMA", null, null, "help_topic").Should().Be(("mysql", ""));
        Both("TablePrivileges", "GRANTEE", null, null, t).Should().Be(($"'{name}'@'localhost'", name));
        Both("ColumnPrivileges", "PRIVILEGE_TYPE", null, null, t, "id").Should().Be(("UPDATE", "UPDATE"));

        (string, string) Both(string collection, string column, params string[] restrictions) => (
            string.Join(',', Column(usual.GetSchema(collection, restrictions), column).Order()),
            string.Join(',', Column(narrow.GetSchema(collection, restrictions), column).Order()));
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("ReservedWords", "5.7.44", "*MySQL 8.0.13*5.7.44*")]
    [DataRow("KeyWords", "5.5.5-10.5.9-MariaDB", "*MariaDB 10.6.3*")]
    [DataRow("CheckConstraints", "8.0.15", "*MySQL 8.0.16*")]
    public void A_collection_that_an_old_server_lacks_names_the_version_that_has_it(string collection, string version, string message) =>
        new ServerInfo().WithVersion(version).Invoking(server => SchemaReader.RequireSupport(collection, server))
            .Should().Throw<NotSupportedException>().WithMessage(message);

    private static IEnumerable<string> Column(DataTable table, string name) =>
        table.Rows.Cast<DataRow>().Select(row => row[name].ToString());
}
