using System.Text.Json;
using System.Text.Json.Nodes;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Documents;

[TestClass]
public sealed class MemberTypeTests
{
    private static readonly string[] People =
    [
        "{'_id':'a','name':'Ada','age':36,'ok':true,'key':9007199254740993,'due':'2999-01-01T00:00:00'}",
        "{'_id':'b','name':'Bob','age':9,'ok':false,'key':9007199254740992,'due':'2001-01-01T00:00:00'}",
        "{'_id':'c','name':'Cy','age':100,'ok':false,'zero':0}",
        "{'_id':'d','name':'Dee','age':null,'ok':null,'zero':null}",
    ];

    private static MySqlClient _db;
    private static DocumentCollection _people;

    [ClassInitialize]
    public static async Task FillAsync(TestContext _)
    {
        _db = await Target.X.ClientAsync();
        _people = await _db.CollectionAsync(People);
    }

    [ClassCleanup]
    public static async Task CloseAsync() => await _db.DisposeAsync();

    [TestMethod]
    [DataRow("ok", "a"), DataRow("not ok", "b c"), DataRow("!ok and age > 10", "c"), DataRow("ok or zero", "a"), DataRow("age", "a b c")]
    [DataRow("ok is true", "a"), DataRow("ok is false", "b c"), DataRow("ok is not true", "b c d"), DataRow("ifnull(ok, true)", "a d"), DataRow("if(ok, 1, 0) = 1", "a")]
    [DataRow("ok in (true)", "a"), DataRow("ok not in (true, 5)", "b c d"), DataRow("zero in (0, 1)", "c"), DataRow("key in (9007199254740993, 1)", "a")]
    [DataRow("due < now()", "b"), DataRow("utc_timestamp() - interval 1 day < due", "a"), DataRow("due = cast('2001-01-01' as datetime)", "b")]
    [DataRow("coalesce(age, 0) > ifnull(none, 20)", "a c"), DataRow("coalesce(none, name) like 'A%'", "a"), DataRow("lower(ifnull(name, '')) = 'cy'", "c")]
    [DataRow("coalesce(none, name) in ('Cy', 'Bob')", "b c"), DataRow("coalesce(none, zero) is null", "a b d"), DataRow("greatest(age, 10) = 10 and age > 0", "b")]
    public async Task A_condition_sees_members_with_their_types(string filter, string ids) =>
        string.Join(' ', await _people.Find(filter).Sort("_id").IdsAsync()).Should().Be(ids);

    [TestMethod]
    [DataRow("max(age)", "100"), DataRow("MIN(age)", "9"), DataRow("max(name)", "'Dee'"), DataRow("max(age) - min(age)", "91"), DataRow("max(age + 1)", "101")]
    [DataRow("concat(max(age), min(name))", "'100Ada'"), DataRow("max(none)", "null"), DataRow("sum(if(ok, age, 1))", "39"), DataRow("max(key)", "9007199254740993")]
    [DataRow("max(least(age, 50))", "50"), DataRow("[max(ok)]", "[true]"), DataRow("max(cast(key as signed) + 2)", "9007199254740995")]
    public async Task An_aggregate_compares_and_returns_members_with_their_types(string value, string expected) =>
        await _people.Find().Fields($"{value} AS v").ShouldFindAsync($"{{'v':{expected}}}");

    [TestMethod]
    public async Task Groups_are_made_filtered_and_sorted_by_typed_values()
    {
        await _people.Find().Fields("ifnull(ok, true) AS fine", "max(age) AS oldest").GroupBy("fine").Having("oldest > 20").Sort("oldest")
            .ShouldFindAsync("{'fine':true,'oldest':36}", "{'fine':false,'oldest':100}");
        await _people.Find().Fields("name", "count(*) AS n").GroupBy("name").Having("name like 'A%' or name in ('Cy', 'x') and n in (1, 2)").Sort("name")
            .ShouldFindAsync("{'name':'Ada','n':1}", "{'name':'Cy','n':1}");
        (await _people.Find().Sort("coalesce(age, 50)").IdsAsync()).Should().Equal("b", "a", "d", "c");
    }

    [TestMethod]
    public async Task Members_alone_in_greatest_are_refused_because_they_would_compare_as_text() =>
        await _people.Find("greatest(age, key) > 1").Awaiting(query => query.IdsAsync()).Should().ThrowAsync<ArgumentException>().WithMessage("*as text*a + 0*");

    [TestMethod]
    public async Task Every_kind_of_bound_list_expands_after_IN()
    {
        foreach (object list in new object[] { Json.Of("[9, 36]"), new JsonArray(9, 36), new float[] { 9, 36 } })
            (await _people.Find("age in (:list)").Bind("list", list).Sort("_id").IdsAsync()).Should().Equal("a", "b");
    }

    [TestMethod]
    public async Task Serialized_times_compare_with_the_servers_clock_whatever_their_offset()
    {
        DocumentCollection tickets = await _db.CollectionAsync();
        DateTimeOffset past = DateTimeOffset.UtcNow.AddHours(-1), future = past.AddHours(2);
        await tickets.AddRangeAsync(new object[] { past.UtcDateTime, past.ToOffset(TimeSpan.FromHours(5)), future.UtcDateTime, future.ToOffset(TimeSpan.FromHours(-5)) }
            .Select((expires, index) => new { _id = $"{index}", expires, opens = new TimeOnly(index, 0) }));

        await tickets.Remove("expires < now()").ExecuteAsync();

        (await tickets.Find("expires between now() and now() + interval 2 hour").Sort("_id").IdsAsync()).Should().Equal("2", "3");
        (await tickets.Find("opens > maketime(2, 30, 0)").IdsAsync()).Should().Equal("3");
    }

    [TestMethod]
    public async Task Changes_store_typed_values_and_spare_documents_whose_flag_is_false()
    {
        DocumentCollection people = await _db.CollectionAsync("{'_id':'a','age':9,'gone':false}", "{'_id':'b','gone':true}");

        await people.Remove("gone").ExecuteAsync();
        await people.Modify("true").SetExpression("copy", "coalesce(age, 0)").SetExpression("visits", "ifnull(visits, 0) + 1").SetExpression("age", "greatest(age, 10)")
            .SetExpression("gone", "not gone").Set("empty", new Dictionary<string, int>()).Set("map", new Dictionary<string, JsonElement> { ["k"] = Json.Of("[1]") }).ExecuteAsync();

        await people.Find().ShouldFindAsync("{'_id':'a','age':10,'gone':true,'copy':9,'visits':1,'empty':{},'map':{'k':[1]}}");
    }
}
