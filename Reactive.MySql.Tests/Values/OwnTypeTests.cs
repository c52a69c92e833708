#nullable enable
using System.ComponentModel.DataAnnotations.Schema;
using System.Reactive.Linq;
using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using NodaTime;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

/// <summary>Typed ids, converters, JSON and joins against real servers.</summary>
[TestClass]
public sealed class OwnTypeTests
{
    private const string Columns =
        "id BIGINT AUTO_INCREMENT PRIMARY KEY, seen_at DATETIME(6), place GEOMETRY, prefs JSON, tags JSON, size CHAR(1)";

    private static readonly Visit Sample = new(
        new(0), Instant.FromUtc(2024, 3, 4, 10, 15), new Point(2.35, 48.85), new("é \"dark\"", [1, 2]), ["a,b", "c"], Size.Large);

    private enum Size
    {
        Small,
        Large,
    }

    [TestMethod, OnTargets]
    public async Task Every_way_of_writing_stores_what_every_way_of_reading_gives(Target target)
    {
        await using var db = await ClientAsync(target);
        Sql table = await db.TableAsync(Columns);
        string name = table.ToString().Trim('`');
        Sql Insert(long id) => $"""
            INSERT INTO {table} VALUES (
                {new VisitId(id)}, {Sample.SeenAt}, {Sample.Place}, {Sql.Json(Sample.Prefs)}, {Sql.Json(Sample.Tags)}, {Sample.Size})
            """;

        (await db.InsertAsync(name, Sample)).LastInsertId.Should().Be(1);
        await db.ExecuteAsync(Insert(2));
        await db.ExecuteBatchAsync([Insert(3), Insert(4), Insert(5)]);
        await db.BulkInsertAsync(name, [Sample with { Id = new(6) }]);

        VisitId[] ids = [.. Enumerable.Range(1, 6).Select(id => new VisitId(id))];
        List<Visit> read =
            await db.Query<Visit>($"SELECT * FROM {table} WHERE id IN ({ids}) AND size = {Size.Large} ORDER BY id").ToListAsync();
        read.Should().BeEquivalentTo(ids.Select(id => Sample with { Id = id }), options => options.ComparingByValue<Point>());
        Row row = await db.Query($"SELECT * FROM {table} WHERE seen_at = {Sample.SeenAt}").FirstAsync();
        (row.Get<Instant>("seen_at"), row.Get<Size>("size"), row.Get<string>("size")).Should().Be((Sample.SeenAt, Size.Large, "L"));
        row.Get<List<string>>("tags").Should().Equal(Sample.Tags);
        row.Invoking(r => r.Get<Polygon>("place")).Should().Throw<InvalidCastException>().WithMessage("*converter gave a Point*");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Watches_changes_and_commands_use_the_converters(Target target)
    {
        await using var db = await ClientAsync(target);
        Sql table = await db.TableAsync(Columns);
        string name = table.ToString().Trim('`');
        await db.InsertAsync(name, Sample);
        Visit expected = Sample with { Id = new(1) };

        IReadOnlyList<Visit> watched = await db
            .Watch<Visit>($"SELECT * FROM {table} WHERE id = {expected.Id} AND seen_at = {Sample.SeenAt} AND size = {Size.Large}")
            .FirstAsync();
        await using var changes = db.Changes(new() { Tables = [name], Snapshot = true }).GetAsyncEnumerator();
        await changes.MoveNextAsync();
        await db.InsertAsync(name, Sample with { Id = new(2) });
        while (changes.Current.Kind != ChangeKind.Insert)
            await changes.MoveNextAsync();
        await using var connection = new MySqlDataSource(db.Options).OpenConnection();
        await using var command = new MySqlCommand($"SELECT seen_at FROM {name} WHERE id = @id", connection);
        command.Parameters.AddWithValue("@id", expected.Id);
        await using var reader = await command.ExecuteReaderAsync();
        await reader.ReadAsync();

        new[] { watched.Single(), changes.Current.After!.Value.As<Visit>() with { Id = expected.Id } }.Should()
            .AllBeEquivalentTo(expected, options => options.ComparingByValue<Point>());
        reader.GetFieldValue<Instant>(0).Should().Be(Sample.SeenAt);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_collection_that_has_a_converter_is_one_value(Target target)
    {
        Geometry points = new WKTReader().Read("MULTIPOINT((1 2),(3 4))");
        MySqlConverter joined = MySqlConverter.Create<Stack<int>, string>(_ => new(), stack => string.Join('/', stack));
        await using var db = await target.ClientAsync(configure: options => options with { Converters = [.. Converters(), joined] });

        (await db.Query<(int, string)>($"SELECT ST_NumGeometries({points}), {new Stack<int>([1, 2])}").SingleAsync())
            .Should().Be((2, "2/1"));
    }

    [TestMethod, OnTargets]
    public async Task A_join_fills_nested_records_and_tuples(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql customers = await db.TableAsync("id INT, name TEXT, note TEXT"), orders = await db.TableAsync("id INT, customer_id INT");
        await db.ExecuteAsync($"INSERT INTO {customers} VALUES (7, 'Ada', 'hers')");
        await db.ExecuteAsync($"INSERT INTO {orders} VALUES (1, 7), (2, NULL)");
        Sql join = $"FROM {orders} o LEFT JOIN {customers} c ON c.id = o.customer_id ORDER BY o.id";
        var ada = new Customer(7, "Ada", "hers");

        (await db.Query<Order>($"SELECT o.*, c.name customer_name, c.note customer_note {join}").ToListAsync())
            .Should().Equal(new Order(1, ada), new Order(2, null));
        (await db.Query<(Noted, Customer?)>($"SELECT o.*, c.note, c.id, c.name {join}").ToListAsync())
            .Should().Equal((new Noted(1), ada), (new Noted(2), null));
        Row row = await db.Query($"SELECT o.id, c.id {join}").FirstAsync();
        row["c.id"].Should().Be(7);
        JsonSerializer.Serialize(row).Should().Be("""{"id":1,"c.id":7}""");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task What_cannot_be_stored_rightly_is_refused(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("id INT, tags JSON");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1, 'null')");
        List<string> one = ["123"];
        Task RefusedAsync(Func<Task> write, string message) => write.Should().ThrowAsync<ArgumentException>().WithMessage(message);

        await RefusedAsync(() => db.ExecuteAsync($"UPDATE {table} SET id = (1), tags = {one}"), "*Sql.Json(items)*");
        await RefusedAsync(() => db.ExecuteAsync($"SELECT {Sample.SeenAt}"), "Cannot bind a Instant*Sql.Json*MySqlOptions.Converters*");
        await RefusedAsync(() => db.InsertAsync(table.ToString().Trim('`'), new { Tags = Sample.SeenAt }),
            "Cannot bind a Instant as JSON*MySqlConverter*");
        await db.Awaiting(_ => db.ScalarAsync<string[]>($"SELECT tags FROM {table}")).Should().ThrowAsync<InvalidCastException>();
        (await db.ExecuteAsync(Sql.Raw($"UPDATE {table} SET tags = ?", one.ToArray()))).AffectedRows.Should().Be(1);
        (await db.ExecuteAsync($"UPDATE {table} SET id = 2 WHERE id = {new List<int> { 1 }}")).AffectedRows.Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task JSON_follows_the_serializer_options(Target target)
    {
        var snake = new JsonSerializerOptions { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseUpper };
        await using var db = await target.ClientAsync(configure: options => options with { JsonSerializerOptions = snake });

        (await db.ScalarAsync<string>($"SELECT {Sql.Json(new Prefs("x", []))}")).Should().Be("""{"THEME":"x","SIZES":[]}""");
        (await db.ScalarAsync<Prefs>($"SELECT JSON_OBJECT('THEME', 'y')")).Theme.Should().Be("y");
    }

    private static Task<MySqlClient> ClientAsync(Target target) =>
        target.ClientAsync(configure: options => options with { Converters = Converters() });

    private static MySqlConverter[] Converters() =>
    [
        MySqlConverter.Create<Instant, DateTime>(
            stored => Instant.FromDateTimeUtc(DateTime.SpecifyKind(stored, DateTimeKind.Utc)), instant => instant.ToDateTimeUtc()),
        MySqlConverter.Create<Geometry, MySqlGeometry>(
            stored => new WKBReader().Read(stored.Wkb.ToArray()), shape => new MySqlGeometry(0, shape.AsBinary())),
        MySqlConverter.Create<Size, char>(code => code == 'L' ? Size.Large : Size.Small, size => size == Size.Large ? 'L' : 'S'),
    ];

    private readonly record struct VisitId(long Value);

    private sealed record Prefs(string Theme, List<int> Sizes);

    private sealed record Visit(VisitId Id, Instant SeenAt, [property: Column("place")] Point Place, Prefs Prefs, string[] Tags, Size Size)
    {
        [NotMapped]
        public int Cached { get; set; }

        public bool IsLarge => Size == Size.Large;
    }

    private sealed record Customer(int Id, string Name, string? Note = null);

    private sealed record Order(int Id, Customer? Customer);

    private sealed record Noted(int Id, string? Note = null);
}
