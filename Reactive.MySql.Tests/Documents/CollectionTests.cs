using System.Reactive.Linq;
using System.Text.Json;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Documents;

[TestClass]
public sealed class CollectionTests
{
    private static readonly string[] People =
        ["{'_id':'a','name':'Ada','age':36,'city':'Oslo'}", "{'_id':'b','name':'Bob','age':17,'city':'Lima'}", "{'_id':'c','name':'Cy','age':52,'city':'Oslo'}"];

    [TestMethod]
    public async Task Objects_get_ids_and_come_back_as_they_were()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync();

        AddResult added = await people.AddRangeAsync([new Person(null, "Ada", 36), new Person("own", "Bob", 17), new Person(null, "Zoë 😀 \\ \" '", 1)], PersonJson.Default.Person);
        await people.AddAsync(new { _id = 7, Name = "Numbered" });

        (added.AffectedRows, added.GeneratedIds.Count).Should().Be((3L, 2));
        (await people.GetAsync(added.GeneratedIds[1], PersonJson.Default.Person)).Should().Be(new Person(added.GeneratedIds[1], "Zoë 😀 \\ \" '", 1));
        (await people.Find<Person>("Age = 17").SingleAsync()).Should().Be(new Person("own", "Bob", 17));
        (await people.GetAsync("7")).Value.GetProperty("Name").GetString().Should().Be("Numbered");
        (await people.GetAsync("none"), await people.GetAsync<Person>("none")).Should().Be((null, null));
        await Assert.ThrowsAsync<MySqlDuplicateKeyException>(() => people.AddAsync(new Person("own", "Again", 1)));
        await Assert.ThrowsAsync<ArgumentException>(() => people.AddAsync("{}"));
    }

    [TestMethod]
    [DataRow("''"), DataRow("'NO_BACKSLASH_ESCAPES,ANSI_QUOTES'")]
    public async Task Deep_documents_and_awkward_text_survive_in_any_sql_mode(string mode)
    {
        await using var db = await Target.X.ClientAsync($"sessionVariables=sql_mode={mode}");
        DocumentCollection documents = await db.CollectionAsync();
        const string Text = "a\\' \" \n \0 ? 😀";
        string deep = $"{new string('[', 90)}1234567.891{new string(']', 90)}";
        JsonElement document = JsonElement.Parse($$"""{"_id": "x", "text": {{JsonSerializer.Serialize(Text)}}, "deep": {{deep}}}""", new() { MaxDepth = 100 });

        await documents.AddAsync(document);

        JsonElement.DeepEquals(await documents.Find("text = :t").Bind("t", Text).SingleAsync(), document).Should().BeTrue();
    }

    [TestMethod]
    public async Task Documents_are_replaced_and_removed_by_id()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync(People);

        await people.AddOrReplaceAsync("a", Json.Of("{'v':1}"));
        await people.AddOrReplaceAsync("d", new { v = 2 });
        (await people.ReplaceAsync("b", Json.Of("{'v':3}"))).AffectedRows.Should().Be(1);
        (await people.ReplaceAsync("none", Json.Of("{'v':4}"))).AffectedRows.Should().Be(0);
        (await people.RemoveAsync("c")).AffectedRows.Should().Be(1);

        await people.Find().Sort("v").ShouldFindAsync("{'_id':'a','v':1}", "{'_id':'d','v':2}", "{'_id':'b','v':3}");
        await Assert.ThrowsAsync<ArgumentException>(() => people.AddOrReplaceAsync("a", Json.Of("{'_id':'b'}")));
    }

    [TestMethod]
    public async Task A_find_is_immutable_cold_and_observable()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync(People);
        FindQuery<JsonElement> adults = people.Find("age > :n").Bind("n", 17).Sort("age DESC");

        (await adults.Limit(1).IdsAsync()).Should().Equal("c");
        (await adults.Offset(1).IdsAsync()).Should().Equal("a");
        (await adults.Bind("n", 0).Where("city = 'Lima'").IdsAsync()).Should().Equal("b");
        await people.AddAsync(new { age = 99 });
        (await adults.Observe().Select(person => person.GetProperty("age").GetInt32()).ToList()).Should().Equal(99, 52, 36);
    }

    [TestMethod]
    public async Task Fields_are_selected_grouped_and_sorted_by_their_aliases()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync(People);
        FindQuery<JsonElement> cities = people.Find().Fields("city, count(*) AS n", "sum(age) AS years").GroupBy("city");

        await people.Find().Fields("name", "-age AS youth").Sort("youth").Limit(1).ShouldFindAsync("{'name':'Cy','youth':-52}");
        await people.Find().Fields("{who: name}").Sort("who DESC").Limit(1).ShouldFindAsync("{'who':'Cy'}");
        await cities.Sort("n DESC").ShouldFindAsync("{'city':'Oslo','n':2,'years':88}", "{'city':'Lima','n':1,'years':17}");
        await cities.Having("years < :most").Bind("most", 20).ShouldFindAsync("{'city':'Lima','n':1,'years':17}");
        people.Invoking(c => c.Find().Fields("age + 1")).Should().Throw<ArgumentException>().WithMessage("Expected AS*");
    }

    [TestMethod]
    public async Task Every_kind_of_edit_applies_and_values_keep_their_JSON_types()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection things = await db.CollectionAsync("{'_id':'a','n':1,'gone':0,'tags':['x'],'o':{'k':1,'l':2}}", "{'_id':'b'}");
        ModifyStatement change = things.Modify("_id = :id").Bind("id", "a")
            .Set("yes", true).Set("text", "n + 1").Set("none", null).Set("exact", 1234567.891).Set("map", Json.Of("{'z':[]}"))
            .SetExpression("n", "n + :step").Bind("step", 2).Unset("gone").ArrayInsert("tags[0]", "w").ArrayAppend("tags", new List<int> { 1 })
            .Patch(Json.Of("{'o':{'k':null,'m':3}}"));

        await change.ExecuteAsync();

        await things.Find().Sort("_id").ShouldFindAsync(
            "{'_id':'a','n':3,'yes':true,'text':'n + 1','none':null,'exact':1234567.891,'map':{'z':[]},'tags':['w','x',[1]],'o':{'l':2,'m':3}}", "{'_id':'b'}");
    }

    [TestMethod]
    public async Task Arithmetic_on_an_integer_gives_an_integer_and_loses_no_digit_of_a_fraction()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync("{'_id':'a','Name':'Ada','Age':17}");

        await people.Modify("true").SetExpression("Age", "Age + 1").SetExpression("more", "{sum: 0.1 + Age * 0 + 0.2, none: missing + 1}").ExecuteAsync();

        (await people.GetAsync<Person>("a")).Age.Should().Be(18);
        await people.Find().Fields("more").ShouldFindAsync("{'more':{'sum':0.30000000000000004,'none':null}}");
        (await people.Find<Person>().Fields("Age * 2 AS Age").SingleAsync()).Age.Should().Be(36);
        (await people.Find<Person>().Fields("Name", "sum(Age) AS Age").GroupBy("Name").Having("Age between 9 and 100").SingleAsync()).Age.Should().Be(18);
        await people.Find().Fields("Age - 8 AS decade", "count(*) AS n").GroupBy("decade").ShouldFindAsync("{'decade':10,'n':1}");
    }

    [TestMethod]
    public async Task A_bound_value_equals_the_same_value_in_a_serialized_object()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection things = await db.CollectionAsync();
        object[] values =
        [
            new DateTime(2024, 2, 29, 1, 2, 3, 400, DateTimeKind.Utc), new DateTimeOffset(2024, 1, 2, 3, 4, 5, TimeSpan.FromHours(2)), new DateOnly(2024, 1, 2),
            new TimeOnly(1, 2, 3, 400), TimeSpan.FromHours(30.5), Guid.NewGuid(), DayOfWeek.Friday, 19.99m, 0.1f, ulong.MaxValue, new byte[] { 1, 255 }, false,
        ];
        await things.AddRangeAsync(values.Select((value, index) => new { _id = $"{index}", value }));

        foreach ((int index, object value) in values.Index())
            (await things.Find("value = :v").Bind("v", value).IdsAsync()).Should().Equal([$"{index}"], "{0} is bound", value);
    }

    [TestMethod]
    [DataRow(false, 2), DataRow(true, 1)]
    public async Task An_update_counts_the_same_rows_as_SQL_does(bool useAffectedRows, int expected)
    {
        await using var db = await Target.X.ClientAsync($"useAffectedRows={useAffectedRows}");
        DocumentCollection things = await db.CollectionAsync("{'n':1}", "{'n':2}");
        Sql table = await db.TableAsync("n INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1), (2)");

        (await things.Modify("true").Set("n", 1).ExecuteAsync()).AffectedRows.Should().Be(expected);
        (await db.ExecuteAsync($"UPDATE {table} SET n = {1}")).AffectedRows.Should().Be(expected);
    }

    [TestMethod]
    public async Task Changes_need_a_condition_and_obey_their_order_and_limit()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync(People);

        people.Invoking(c => c.Modify(" ")).Should().Throw<ArgumentException>().WithMessage("*needs a condition*");
        people.Invoking(c => c.Remove(null)).Should().Throw<ArgumentException>().WithMessage("*needs a condition*");
        await people.Modify("true").Awaiting(change => change.ExecuteAsync()).Should().ThrowAsync<InvalidOperationException>();
        await people.Modify("true").Set("age", 99).Sort("age").Limit(1).ExecuteAsync();
        await people.Remove("age > :n").Bind("n", 0).Sort("age DESC").Limit(2).ExecuteAsync();

        (await people.Find().IdsAsync()).Should().Equal("a");
    }

    [TestMethod]
    public async Task A_sessions_transaction_holds_its_changes_and_row_locks()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection people = await db.CollectionAsync(People);
        await using var session = await db.OpenSessionAsync();
        await using (await session.BeginTransactionAsync())
        {
            DocumentCollection mine = session.GetCollection(people.Name);
            (await mine.Find("_id = 'a'").LockExclusive().IdsAsync()).Should().Equal("a");
            await mine.RemoveAsync("b");

            (await people.Find().LockShared(LockContention.SkipLocked).IdsAsync()).Should().Equal("c");
            (await Assert.ThrowsAsync<MySqlException>(() => people.Find().LockShared(LockContention.NoWait).IdsAsync())).Code.Should().Be(MySqlErrorCode.LockNotAvailable);
        }

        (await people.CountAsync()).Should().Be(3);
    }

    [TestMethod]
    public async Task A_find_can_be_cancelled_and_leaves_no_lock_for_the_next_borrower()
    {
        await using var db = await Target.X.ClientAsync("maxPoolSize=1");
        DocumentCollection people = await db.CollectionAsync(People);
        string name = Scratch.Name("lock");
        await people.Find("get_lock(:name, 0)").Bind("name", name).IdsAsync();
        (await db.ScalarAsync<bool>($"SELECT IS_FREE_LOCK({name})")).Should().BeTrue();

        using var cancel = new CancellationTokenSource(100);
        await Assert.ThrowsAsync<OperationCanceledException>(async () => await people.Find("sleep(600)").ToListAsync(cancel.Token));
        await Assert.ThrowsAsync<OperationCanceledException>(async () => await people.Find("sleep(600)").Observe(cancel.Token));

        (await people.CountAsync()).Should().Be(3);
    }

    [TestMethod, TestCategory("Unit")]
    public async Task Over_the_classic_protocol_the_error_names_the_scheme_to_use()
    {
        await using var db = MySqlClient.Create("mysql://localhost/test");

        db.Invoking(client => client.GetCollection("people")).Should().Throw<NotSupportedException>().WithMessage("*mysqlx://*");
        await db.Awaiting(client => client.CreateCollectionAsync("people")).Should().ThrowAsync<NotSupportedException>().WithMessage("*mysqlx://*");
    }
}
