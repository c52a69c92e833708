#nullable enable
using static Reactive.MySql.Tests.Values.MapperTesting;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public sealed class NestedMappingTests
{
    private const string Joined = "id,customer_id,customer_name,customer_home_city";

    [TestMethod]
    public void A_typed_id_is_read_from_its_column_or_alone()
    {
        ShouldMap(new Keys(new(7), new(8), new("a@b")), "id,parent,email", 7, 8, "a@b");
        ShouldMap(new Keys(new(7), null, null), "id,parent,email", 7, null, null);
        ShouldMap(new OrderId(7), "id", 7);
        ShouldMap<OrderId?>(null, "id", [null]);
        ShouldMap((new OrderId(7), "x"), "id,name", 7, "x");
        ShouldRefuse<Keys, InvalidCastException>("Keys.Id: *NULL*OrderId?*", "id,parent,email", null, null, null);
        Row.Create(("id", 7)).Get<OrderId?>("id").Should().Be(new OrderId(7));
    }

    [TestMethod]
    public void Columns_fill_nested_records_by_prefix_at_any_depth()
    {
        ShouldMap(new Order(new(1), new(2, "Ada", new("Paris"))), Joined, 1, 2, "Ada", "Paris");
        ShouldMap(new Themed(new("dark")), "prefs_theme", "dark");
    }

    [TestMethod]
    public void A_nullable_part_is_null_only_when_all_its_columns_are()
    {
        ShouldMap(new Order(new(1), null), Joined, 1, null, null, null);
        ShouldMap(new Order(new(1), new(2, "Ada", null)), Joined, 1, 2, "Ada", null);
        ShouldRefuse<Order, InvalidCastException>("Order.Customer.Name: *NULL*", Joined, 1, 2, null, null);
        ShouldRefuse<Invoice, InvalidCastException>("Invoice.Customer.Id: *NULL*", Joined, 1, null, null, null);
    }

    [TestMethod]
    public void A_missing_nested_column_is_named_with_its_prefix()
    {
        ShouldRefuse<Order, InvalidOperationException>("*'Name'. Select one named Customer_Name*", "id,customer_id", 1, 2);
        ShouldRefuse<Order, InvalidOperationException>("*'Customer'. Select columns whose names start with Customer_*", "id", 1);
    }

    [TestMethod]
    public void A_type_that_holds_itself_ends_where_the_columns_do() =>
        ShouldMap(new Employee("Ada", new("Bob", null)), "name,boss_name", "Ada", "Bob");

    [TestMethod]
    public void A_tuple_of_records_splits_where_names_repeat_and_skips_spare_columns()
    {
        ShouldMap((new Named(1, "a"), new Named(2, "b"), 3), "id,name,spare,id,name,n", 1, "a", 0, 2, "b", 3);
        ShouldMap<(Named, Named?)>((new(1, "a"), null), "id,name,id,name", 1, "a", null, null);
        ShouldRefuse<(Named, Named), InvalidOperationException>("*'Name'*", "id,name,id", 1, "a", 2);
        ShouldRefuse<(Noted, Noted), InvalidOperationException>("*in several ways*", "id,note,id", 1, "whose?", 2);
    }

    [TestMethod]
    public void An_inherited_private_setter_is_used() =>
        MapBothWays<Derived>("id,name", 5, "n").Should().AllSatisfy(item => (item.Id, item.Name).Should().Be((5, "n")));

    [TestMethod]
    public void JSON_reads_as_objects_lists_and_dictionaries()
    {
        object[] cells = ["""{"theme":"dark"}""", """["a,b","c"]""", "[1,2]", """{"x":1}""", "null"];
        MapBothWays<Profile>("prefs,tags,sizes,counts,spare", cells).Should().AllBeEquivalentTo(
            new Profile(new("dark"), ["a,b", "c"], [1, 2], new() { ["x"] = 1 }, null));
        ShouldMap(new Prefs("dark"), "settings", cells[0]);
        ShouldMap((1, new Prefs("dark")), "id,settings", 1, cells[0]);
    }

    [TestMethod]
    [DataRow("{}")]
    [DataRow("null")]
    [DataRow("""{"theme":null}""")]
    [DataRow("dark")]
    public void JSON_of_another_shape_is_an_error(string json) =>
        ShouldRefuse<Themed, InvalidCastException>("Themed.Prefs: *", "prefs", json);

    [TestMethod]
    public void Text_is_cut_at_commas_only_if_it_is_not_JSON()
    {
        static string[] Read(string text) => Row.Create(("v", text)).Get<string[]>(0);

        Read("[]").Should().BeEmpty();
        Read("[a],[b]").Should().Equal("[a]", "[b]");
        Assert.ThrowsExactly<InvalidCastException>(() => Read("[1,2]"));
        Assert.ThrowsExactly<InvalidCastException>(() => Read("""{"a":1,"b":2}"""));
    }

    [TestMethod]
    public void What_mapped_in_the_release_maps_the_same()
    {
        ShouldMap(new Optional(1), Joined, 1, 2, "Ada", "Paris");
        ShouldMap(new OrderId(2), "id,value", 1, 2);
        ShouldMap(new Prefs("{}"), "theme", "{}");
        ShouldMap<dynamic>(1L, "id,total", 1, 2);
    }

    [TestMethod]
    public void Typed_ids_converters_and_nested_structs_allocate_nothing()
    {
        var options =
            new MySqlOptions { Converters = [MySqlConverter.Create<Cents, long>(value => new(value, "EUR"), cents => cents.Amount)] };
        Row row = Row.Create(options, ("id", 1), ("parent", 2), ("price", 3), ("to_city", null));
        long Measure()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            row.As<Parcel>();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Measure();

        Measure().Should().Be(0);
        MapBothWays<Parcel>(row.ToBatch()).Should().AllBeEquivalentTo(new Parcel(new(1), new(2), new(3, "EUR"), null));
    }

    [TestMethod]
    public void Each_set_of_converters_has_mappers_of_its_own()
    {
        static Row Weekday(params MySqlConverter[] converters) => Row.Create(new MySqlOptions { Converters = converters }, ("day", 1));
        MySqlConverter fromSunday = MySqlConverter.Create<DayOfWeek, int>(number => (DayOfWeek)(number - 1), day => (int)day + 1);

        Weekday().As<ValueTuple<DayOfWeek>>().Item1.Should().Be(DayOfWeek.Monday);
        Weekday(fromSunday).As<ValueTuple<DayOfWeek>>().Item1.Should().Be(DayOfWeek.Sunday);
        Weekday(fromSunday).Get<DayOfWeek?>(0).Should().Be(DayOfWeek.Sunday);
        FluentActions.Invoking(() => MySqlClient.Create(new MySqlOptions { Converters = [fromSunday, fromSunday] }))
            .Should().Throw<ArgumentException>().WithMessage("*two converters for DayOfWeek*");
    }

    [TestMethod]
    public void A_converter_that_could_have_no_effect_is_refused()
    {
        Assert.ThrowsExactly<ArgumentException>(() => MySqlConverter.Create<bool, string>(text => text == "Y", flag => flag ? "Y" : "N"));
        Assert.ThrowsExactly<ArgumentException>(() => MySqlConverter.Create<Cents, Version>(_ => default, _ => new()));
    }

    private readonly record struct OrderId(long Value);

    private readonly record struct Cents(long Amount, string Currency);

    private readonly record struct Address(string City);

    private readonly record struct Parcel(OrderId Id, OrderId? Parent, Cents? Price, Address? To);

    private sealed record Email(string Value);

    private sealed record Keys(OrderId Id, OrderId? Parent, Email? Email);

    private sealed record Customer(long Id, string Name, Address? Home);

    private sealed record Order(OrderId Id, Customer? Customer);

    private sealed record Optional(long Id, Customer? Customer = null);

    private sealed record Employee(string Name, Employee? Boss);

    private sealed record Named(int Id, string Name);

    private sealed record Noted(int Id, string? Note = null);

    private sealed record Prefs(string Theme);

    private sealed record Themed(Prefs Prefs);

    private sealed record Profile(Prefs Prefs, string[] Tags, List<int> Sizes, Dictionary<string, int> Counts, Prefs? Spare);

    private sealed class Invoice
    {
        public required Customer Customer { get; init; }
    }

    private class Base
    {
        public int Id { get; private set; }
    }

    private sealed class Derived : Base
    {
        public string Name { get; set; } = "";
    }
}
