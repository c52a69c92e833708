using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Runtime.Serialization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Reactive.MySql.Values;

/// <summary>The names of a .NET enum's members, as the labels of an ENUM or SET column.</summary>
internal sealed class EnumLabels
{
    private static readonly ConcurrentDictionary<Type, EnumLabels> Known = new();

    private readonly Dictionary<string, ulong> _exact = [];

    /// <summary>By the name that an attribute gives.</summary>
    private readonly Dictionary<string, ulong> _declared = [];

    /// <summary>By name without case and separators; null where two members then look alike.</summary>
    private readonly Dictionary<string, ulong?> _loose = new(StringComparer.OrdinalIgnoreCase);
    private readonly bool _isFlags;
    private readonly bool _isSigned;

    private EnumLabels(Type type)
    {
        Type = type;
        _isFlags = type.IsDefined(typeof(FlagsAttribute), inherit: false);
        (Size, _isSigned) = Type.GetTypeCode(type) switch
        {
            TypeCode.SByte => (1, true),
            TypeCode.Byte => (1, false),
            TypeCode.Int16 => (2, true),
            TypeCode.UInt16 => (2, false),
            TypeCode.Int32 => (4, true),
            TypeCode.UInt32 => (4, false),
            var code => (8, code == TypeCode.Int64),
        };

        foreach (string name in Enum.GetNames(type))
        {
            ulong bits = _exact[name] = GetBits((Enum)Enum.Parse(type, name));
            string key = Loosen(name);
            _loose[key] = _loose.GetValueOrDefault(key, bits) == bits ? bits : null;
            foreach (string declared in DeclaredNames(type, name))
                _declared.TryAdd(declared, bits);
        }
    }

    public Type Type { get; }

    /// <summary>The bytes of the underlying integer.</summary>
    public int Size { get; }

    public static EnumLabels For(Type type) => Known.GetOrAdd(type, static type => new(type));

    public bool Holds(Int128 number) => _isSigned
        ? number >> ((Size * 8) - 1) == 0 || number >> ((Size * 8) - 1) == -1
        : number >> (Size * 8) == 0;

    public bool TryParse(string text, out ulong bits)
    {
        if (!_isFlags)
            return TryFind(text, out bits);

        bits = 0;
        foreach (string label in text.Split(',', StringSplitOptions.RemoveEmptyEntries))
        {
            if (!TryFind(label, out ulong flag))
                return false;

            bits |= flag;
        }

        return true;
    }

    /// <summary>The name, or for flags the names of the single bits with commas between; null for a value without names.</summary>
    /// <param name="value">The value.</param>
    /// <param name="labels">Those of a column. One that reads as a member is used in place of its name.</param>
    public string? Format(Enum value, IReadOnlyList<string>? labels = null)
    {
        if (!_isFlags)
            return Enum.GetName(Type, value) is { } member ? LabelOf(member, labels) : null;

        ulong rest = GetBits(value);
        List<string> names = [];
        foreach ((string name, ulong flag) in _exact.OrderBy(member => ulong.PopCount(member.Value)))
        {
            if (flag != 0 && (rest & flag) == flag)
            {
                names.Add(LabelOf(name, labels));
                rest &= ~flag;
            }
        }

        // A SET is compared as text, with its members in the order of its declaration.
        return rest == 0 ? string.Join(',', names.OrderBy(name => labels?.TakeWhile(label => label != name).Count())) : null;
    }

    /// <summary>The usual ways to write a value that read as it again, its name first.</summary>
    public string[] SpellingsOf(Enum value)
    {
        if (_isFlags)
            return Format(value) is { } joined ? [joined, joined.Replace(",", ", "), value.ToString()] : [];
        if (Enum.GetName(Type, value) is not { } name)
            return [];

        ulong bits = GetBits(value);
        string snake = JsonNamingPolicy.SnakeCaseLower.ConvertName(name);
        string[] usual =
        [
            name, .. _declared.Keys, name.ToLowerInvariant(), name.ToUpperInvariant(), JsonNamingPolicy.CamelCase.ConvertName(name),
            snake, snake.ToUpperInvariant(), snake.Replace('_', '-'), snake.Replace('_', ' '),
        ];
        return [.. usual.Distinct().Where(spelling => ReadsAs(spelling, bits))];
    }

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "The trimmer keeps every field of an enum.")]
    private static IEnumerable<string> DeclaredNames(Type type, string member)
    {
        FieldInfo? field = type.GetField(member);
        string?[] names =
            [field?.GetCustomAttribute<EnumMemberAttribute>()?.Value, field?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name];
        return names.OfType<string>();
    }

    private static string Loosen(string name) => name.Replace("_", "").Replace("-", "").Replace(" ", "");

    private string LabelOf(string name, IReadOnlyList<string>? labels) =>
        labels is null || labels.Contains(name) ? name : labels.FirstOrDefault(label => ReadsAs(label, _exact[name])) ?? name;

    private bool ReadsAs(string label, ulong bits) => TryFind(label, out ulong found) && found == bits;

    private bool TryFind(string label, out ulong bits)
    {
        if (_exact.TryGetValue(label, out bits))
            return true;

        ulong? found = _loose.GetValueOrDefault(Loosen(label)) ?? (_declared.TryGetValue(label, out ulong declared) ? declared : null);
        bits = found.GetValueOrDefault();
        return found.HasValue;
    }

    private ulong GetBits(Enum value) =>
        (_isSigned ? (ulong)Convert.ToInt64(value, CultureInfo.InvariantCulture) : Convert.ToUInt64(value, CultureInfo.InvariantCulture))
        & (ulong.MaxValue >> (64 - (Size * 8)));
}
