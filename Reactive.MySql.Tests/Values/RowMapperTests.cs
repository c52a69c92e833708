#nullable enable
using System.ComponentModel.DataAnnotations.Schema;
using Reactive.MySql.Values;
using static Reactive.MySql.Tests.Values.MapperTesting;
using static Reactive.MySql.Tests.Values.WireRows;

namespace Reactive.MySql.Tests.Values;

/// <summary>Every case runs compiled and by reflection, which is what Native AOT gets.</summary>
[TestClass, TestCategory("Unit")]
public class RowMapperTests
{
    [TestMethod]
    public void A_record_maps_by_name_ignoring_case_underscores_order_and_spare_columns() =>
        ShouldMap(new User(7, "Ada", null), "AGE,spare,user_name,id", null, 1.5, "Ada", 7);

    [TestMethod]
    public void Setters_init_members_and_fields_are_filled()
    {
        foreach (Account account in MapBothWays<Account>("id,day,owner_id,secret,tag", 1, "friday", 5L, "s", "t"))
            (account.Id, account.Day, account.Owner, account.Secret, account.Tag, account.Twice)
                .Should().Be((1, DayOfWeek.Friday, 5, "s", "t", 2));
    }

    [TestMethod]
    public void Structs_map_with_and_without_a_constructor()
    {
        ShouldMap(new Point { X = 1, Y = 2 }, "y,x", 2, 1);
        ShouldMap(new Size(3, 4), "width,height", 3, 4);
    }

    [TestMethod]
    public void Tuples_map_by_position_at_any_length()
    {
        ShouldMap((1, "a", (decimal?)null), "x,x,x", 1, "a", null);
        ShouldMap((1, 2, 3, 4, 5, 6, 7, 8, "i"), "a,b,c,d,e,f,g,h,i", 1, 2, 3, 4, 5, 6, 7, 8, "i");
        ShouldMap(Tuple.Create(1, "a"), "a,b", 1, "a");
        ShouldRefuse<(int, int), InvalidOperationException>("*exactly 3 items*", "a,b,c", 1, 2, 3);
        ShouldRefuse<(int, int), InvalidOperationException>("*exactly 1 items*", "a", 1);
    }

    [TestMethod]
    public void A_single_value_comes_from_the_first_column()
    {
        ShouldMap(5L, "n", 5);
        ShouldMap<DayOfWeek?>(DayOfWeek.Monday, "n", 1);
        ShouldMap<string?>(null, "n", [null]);
    }

    [TestMethod]
    public void Optional_parameters_keep_their_defaults() => ShouldMap(new Settings(1), "id", 1);

    [TestMethod]
    public void The_constructor_that_uses_most_columns_wins()
    {
        MapBothWays<Overloaded>("a,b", 1, 2).Select(value => value.Used).Should().AllBe("a,b");
        MapBothWays<Overloaded>("a", 1).Select(value => value.Used).Should().AllBe("a");
        ShouldRefuse<Overloaded, InvalidOperationException>("*equally well*", "a,b,c", 1, 2, 3);
    }

    [TestMethod]
    public void No_member_is_left_unset_in_silence()
    {
        ShouldRefuse<User, InvalidOperationException>("*(id, age) to User*parameter 'UserName'*", "id,age", 1, 2);
        ShouldRefuse<Point, InvalidOperationException>("*member 'Y'*[NotMapped]*", "x", 1);
        ShouldRefuse<Frozen, InvalidOperationException>("*'Id' has a column but cannot be set*", "id", 1);
        ShouldRefuse<Frozen, InvalidOperationException>("*no constructor parameter, settable property or field*", "other", 1);
        ShouldRefuse<Parent, InvalidOperationException>("*'Children' is a List<Int32>*", "children", 1);
        ShouldRefuse<IDisposable, InvalidOperationException>("*can be created*", "id", 1);
    }

    [TestMethod]
    public void Two_columns_for_one_member_are_an_error() =>
        ShouldRefuse<Point, InvalidOperationException>("*2 columns match the member 'X'*AS*", "x,y,X", 1, 2, 3);

    [TestMethod]
    public void A_value_that_does_not_fit_names_its_member()
    {
        ShouldRefuse<User, InvalidCastException>("User.Age: *'age' (BIGINT) as Int32*", "id,username,age", 1, "a", long.MaxValue);
        ShouldRefuse<User, InvalidCastException>("User.Id: *NULL*Int64?*", "id,username,age", null, "a", 1);
        ShouldRefuse<User, InvalidCastException>("User.UserName: *NULL*String?*", "id,username,age", 1, null, 1);
        ShouldRefuse<(int, int), InvalidCastException>("*.Item2: *", "a,b", 1, "x");
    }

    [TestMethod]
    public void What_a_constructor_throws_arrives_unchanged() => ShouldRefuse<Picky, InvalidCastException>("mine: 1", "id", 1);

    [TestMethod]
    public void One_mapper_serves_a_shape_yet_follows_each_results_options()
    {
        static Row ZeroDate(MySqlZeroDateTimeBehavior behavior) =>
            Binary(Column(TypeCodes.Date), [0], new(new MySqlOptions { ZeroDateTimeBehavior = behavior }));
        static RowMapper<Size> SizeMapper() => RowMapper<Size>.For(RowBatch.FromValues(["width", "height"], [[1, 2]], Context).Columns);

        SizeMapper().Should().BeSameAs(SizeMapper());
        ZeroDate(MySqlZeroDateTimeBehavior.Round).As<ValueTuple<DateTime?>>().Item1.Should().Be(DateTime.MinValue);
        ZeroDate(MySqlZeroDateTimeBehavior.ConvertToNull).As<ValueTuple<DateTime?>>().Item1.Should().BeNull();
        Assert.ThrowsExactly<InvalidCastException>(() => ZeroDate(MySqlZeroDateTimeBehavior.Exception).As<ValueTuple<DateTime?>>());
    }

    [TestMethod]
    public void Reading_value_types_allocates_nothing()
    {
        RowBatch batch = RowBatch.FromValues(["a", "b", "c", "d", "e"], [[1L, 2, 1.25m, new DateTime(2024, 2, 29, 1, 2, 3), 5]], Context);
        long Measure()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            batch[0].As<(long, int?, decimal, DateTime, DayOfWeek?)>();
            batch[0].Get<decimal?>("c");
            batch[0].Get<DayOfWeek>(4);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Measure();

        Measure().Should().Be(0);
    }

    private sealed record User(long Id, string UserName, int? Age);

    private sealed record Settings(
        int Id, string Theme = "dark", decimal Zoom = 1.5m, DayOfWeek? Start = DayOfWeek.Monday, Guid Key = default, int? Limit = 3);

    private sealed record Parent(List<int> Children);

    private readonly record struct Size(int Width, int Height);

    private record struct Point
    {
        public int X;

        public int Y { get; set; }
    }

    private class Entity
    {
        public required int Id { get; init; }
    }

    private sealed class Account : Entity
    {
        public string Tag = "";

        public DayOfWeek Day { get; set; }

        [Column("owner_id")]
        public int? Owner { get; set; }

        public string? Secret { get; private set; }

        [NotMapped]
        public List<int> Cache { get; set; } = [];

        public int Twice => 2 * Id;
    }

    private sealed class Frozen
    {
        public int Id { get; }
    }

    private sealed class Picky
    {
        public Picky(int id) => throw new InvalidCastException($"mine: {id}");
    }

    private sealed class Overloaded
    {
        public Overloaded(int a) => Used = nameof(a);

        public Overloaded(int a, int b) => Used = $"{nameof(a)},{nameof(b)}";

        public Overloaded(int a, long c) => Used = $"{nameof(a)},{nameof(c)}";

        public string Used { get; }
    }
}
