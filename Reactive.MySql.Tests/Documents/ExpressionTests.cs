using System.Text.Json;
using CsCheck;
using Google.Protobuf;
using Reactive.MySql.Documents.Expressions;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Documents;

[TestClass]
public sealed class ExpressionTests
{
    private static readonly JsonElement Cases = JsonElement.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Cases", "x-expressions.json")));
    private static MySqlClient _db;
    private static DocumentCollection _people;

    public static IEnumerable<object[]> Filters => Cases.GetProperty("cases").EnumerateArray().Select((item, index) => new object[] { item.GetProperty("filter").GetString(), index });

    [ClassInitialize]
    public static async Task FillAsync(TestContext _)
    {
        _db = await Target.X.ClientAsync();
        _people = await _db.CollectionAsync();
        await _people.AddRangeAsync(Cases.GetProperty("documents").EnumerateArray());
    }

    [ClassCleanup]
    public static async Task CloseAsync() => await _db.DisposeAsync();

    [TestMethod, DynamicData(nameof(Filters))]
    public async Task A_sample_filter_finds_its_documents_or_is_a_syntax_error(string filter, int index)
    {
        JsonElement sample = Cases.GetProperty("cases")[index];
        if (sample.TryGetProperty("error", out _))
        {
            _people.Invoking(people => people.Find(filter)).Should().Throw<ArgumentException>().WithMessage("*at position*");
            return;
        }

        FindQuery<JsonElement> query = _people.Find(filter).Sort("_id");
        if (sample.TryGetProperty("bind", out JsonElement bindings))
            query = bindings.EnumerateObject().Aggregate(query, (bound, binding) => bound.Bind(binding.Name, binding.Value));
        (await query.IdsAsync()).Should().Equal(sample.GetProperty("ids").EnumerateArray().Select(id => id.GetString()));
    }

    [TestMethod]
    [DataRow("age<>36&&age>=52", "03 10")]
    [DataRow("age = 36 xor name = 'Ada'", "09")]
    [DataRow("-age = 5", "08")]
    [DataRow("- -5 = age + 10", "08")]
    [DataRow("-2 in score", "03")]
    [DataRow("score = 7.50 and score = .75e1 and score = 75E-1 and name = 'Ada'", "01")]
    [DataRow("big = 9007199254740991 and 18446744073709551615 > big", "09")]
    [DataRow("flags | 1 & 0 = 12", "05")]
    [DataRow("flags >> 2 = 3 and flags % 5 = 2", "05")]
    [DataRow("tags = []", "03")]
    [DataRow("{kind: 'cat', 'age': 1 + 2} in pets", "04")]
    [DataRow("'dog' in pets[*].kind and grid is null", "04")]
    [DataRow("grid[1][ 0 ] = 3", "08")]
    [DataRow("$.like = 1 and größe = 180", "10")]
    [DataRow("`first name` = 'Dee'", "06")]
    [DataRow(@"path = 'C:\\tmp'", "07")]
    [DataRow(@"note like 'a\_b'", "07")]
    [DataRow(@"name regexp '^\d+$'", "08")]
    [DataRow("cast(code as unsigned integer) = 42", "07")]
    [DataRow("json_length($) = 1", "12")]
    [DataRow("seen + interval '1:00' hour_minute = '2024-02-01 00:30:00'", "09")]
    [DataRow("seen - interval 2 * 7 day < '2024-02-01'", "09")]
    [DataRow("sys.format_bytes(age) like '%65 %'", "10")]
    public async Task The_rest_of_the_grammar_works(string filter, string ids) => string.Join(' ', await _people.Find(filter).Sort("_id").IdsAsync()).Should().Be(ids);

    [TestMethod]
    public async Task The_server_knows_every_interval_unit_and_cast_type()
    {
        const string Units = "MICROSECOND SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR YEAR_MONTH DAY_HOUR DAY_MINUTE DAY_SECOND DAY_MICROSECOND "
            + "HOUR_MINUTE HOUR_SECOND HOUR_MICROSECOND MINUTE_SECOND MINUTE_MICROSECOND SECOND_MICROSECOND";
        IEnumerable<string> values = Units.Split(' ').Select(unit => $"seen + interval 1 {unit}")
            .Concat("signed,unsigned,char,char(3),binary,binary(30),decimal,decimal(9),date,datetime,time".Split(',').Select(type => $"cast(seen as {type})"))
            .Append("cast(age as json)");

        (await _people.Find(string.Join(" and ", values.Select(value => $"{value} is not null"))).Sort("_id").IdsAsync()).Should().Equal("09", "10");
    }

    [TestMethod]
    [DataRow("age > > 1", 7), DataRow("name = 'abc", 8), DataRow("age 5", 5), DataRow("nums[-1] = 1", 6), DataRow("$.\"\" = 1", 3), DataRow("age in ()", 9)]
    [DataRow("age = 1x", 7), DataRow("a is 5", 6), DataRow("a like 'x' like 'y'", 12), DataRow("a = 1; drop table t", 6), DataRow("", 1), DataRow("a = ?", 5)]
    public void A_syntax_error_shows_its_position(string filter, int position) => _people.Invoking(people => people.Find(filter))
        .Should().Throw<ArgumentException>().Which.Message.Should().Contain($"at position {position} ").And.EndWith($"\n{new string(' ', position - 1)}^");

    [TestMethod]
    public void Text_that_is_not_Unicode_is_refused() =>
        _people.Invoking(people => people.Find("$.`\ud83d` = 1")).Should().Throw<ArgumentException>().WithMessage("*surrogate*position 4*");

    [TestMethod]
    public async Task A_thousand_terms_can_be_joined_by_OR() =>
        (await _people.Find(string.Join(" or ", Enumerable.Range(50, 1000).Select(age => $"age = {age}"))).Sort("_id").IdsAsync()).Should().Equal("03", "10");

    [TestMethod]
    [DataRow("(", " + 1)"), DataRow("abs(", ")"), DataRow("[", "]"), DataRow("{a: ", "}"), DataRow("~", "")]
    public async Task Nesting_works_up_to_the_servers_limit_and_is_refused_unsent_beyond_it(string open, string close)
    {
        await using var session = await _db.OpenSessionAsync();
        DocumentCollection people = session.GetCollection(_people.Name);
        string Nest(int depth) => $"{string.Concat(Enumerable.Repeat(open, depth))}age{string.Concat(Enumerable.Repeat(close, depth))}";
        int deepest = open.StartsWith('{') ? 32 : 48;

        (await people.Find().Sort(Nest(deepest)).CountAsync()).Should().Be(12);
        foreach (int depth in new[] { deepest + 1, 100_000 })
            people.Invoking(c => c.Find().Sort(Nest(depth))).Should().Throw<ArgumentException>().WithMessage("*nested more deeply*");
    }

    [TestMethod]
    public async Task Bound_values_and_quoted_names_stay_data()
    {
        (await _people.Find("name = :n").Bind("n", "x' OR '1'='1").IdsAsync()).Should().BeEmpty();
        (await _people.Find("$.`a') OR 1 OR ('` = 1").IdsAsync()).Should().BeEmpty();
        (await _people.Find("name in :names and active = :yes and score = :score")
            .Bind("names", new List<string> { "Ada", "Bob" }).Bind("yes", true).Bind("score", 7.5m).IdsAsync()).Should().Equal("01");
    }

    [TestMethod]
    public async Task A_bound_list_expands_after_IN_even_when_it_is_empty()
    {
        (await _people.Find("age in (:ages, 8)").Bind("ages", new List<int> { 17, 52 }).Sort("_id").IdsAsync()).Should().Equal("02", "03", "06");
        (await _people.Find("age in (:ages)").Bind("ages", new List<int>()).IdsAsync()).Should().BeEmpty();
        (await _people.Find("age not in (:ages)").Bind("ages", new List<int>()).CountAsync()).Should().Be(12);
    }

    [TestMethod]
    public async Task A_missing_or_misspelt_binding_is_an_error()
    {
        await _people.Find("age = :n").Awaiting(query => query.IdsAsync()).Should().ThrowAsync<InvalidOperationException>().WithMessage("*:n*Bind*");
        await _people.Find("age = 1").Bind("m", 1).Awaiting(query => query.IdsAsync()).Should().ThrowAsync<InvalidOperationException>().WithMessage("*'m'*");
    }

    [TestMethod]
    public void Any_text_is_a_tree_within_the_servers_limit_or_an_argument_error()
    {
        string[] tokens = "a b.c $ . * ** [ ] ( ) { } , : :n ' \" ` \\ 1 .5 1e + - / ! ~ = < >> & || -> ->> not and in is null like between interval day cast as json f( é \ud83d \0".Split(' ');
        int parsed = 0;

        Gen.Select(Gen.Int[0, tokens.Length - 1].Select(index => tokens[index]).Array[1, 7], Gen.Bool.Select(spaced => spaced ? " " : ""), Gen.Enum<StoreKind>()).Sample((parts, gap, kind) =>
        {
            try
            {
                Node tree = Clause.Value(string.Join(gap, parts), kind).Build(_ => Nodes.Keyword("n"));
                Node.Parser.ParseFrom(tree.ToByteArray()).CalculateSize().Should().Be(tree.CalculateSize());
                parsed++;
            }
            catch (ArgumentException error)
            {
                error.Should().BeOfType<ArgumentException>().Which.Message.Should().Contain("at position");
            }
        }, iter: 10_000, threads: 1);

        parsed.Should().BeGreaterThan(100);
    }
}
