using Google.Protobuf;
using Reactive.MySql.Protocol.X.Messages;
using Kind = Reactive.MySql.Protocol.X.Messages.Variant.Types.Kind;

namespace Reactive.MySql.Protocol.X;

/// <summary>Makes and reads the JSON-like values of capabilities and admin commands.</summary>
internal static class Variants
{
    public static Variant Of(Scalar scalar) => new() { Kind = Kind.Scalar, Scalar = scalar };

    public static Variant Of(bool flag) => Of(Scalars.Of(flag));

    public static Variant? Of(string? text) => text is null ? null : Of(Scalars.Of(text));

    /// <summary>Admin commands refuse a signed number.</summary>
    public static Variant? Of(uint? number) => number is null ? null : Of(Scalars.Of((ulong)number));

    public static Variant List(params IEnumerable<Variant?> items) =>
        new() { Kind = Kind.List, List = new VariantList { Items = { items } } };

    /// <summary>Entries whose value is null are left out.</summary>
    public static Variant Map(params IEnumerable<(string Name, Variant? Value)> entries) => new()
    {
        Kind = Kind.Map,
        Map = new VariantMap
        {
            Entries =
            {
                entries.Where(entry => entry.Value is not null)
                    .Select(entry => new NamedVariant { Name = entry.Name, Value = entry.Value }),
            },
        },
    };

    public static RunText AdminCommand(string name, Variant? arguments = null) =>
        new() { Language = "mysqlx", Text = ByteString.CopyFromUtf8(name), Arguments = { arguments is null ? [] : new[] { arguments } } };

    public static Variant? Find(this VariantMap? map, string name) => map?.Entries.FirstOrDefault(entry => entry.Name == name)?.Value;

    public static bool Lists(this Variant? list, string text) =>
        list?.List?.Items.Any(item => item.Scalar?.Text?.Data.ToStringUtf8() == text) == true;
}
