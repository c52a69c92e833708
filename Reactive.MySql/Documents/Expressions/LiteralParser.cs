using System.Globalization;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>Parses numbers, the types of casts and the units of intervals.</summary>
internal static class LiteralParser
{
    private const int MostDoubleDigits = 15, MostDecimalDigits = 65, MostDecimalPlaces = 30;

    private static readonly string[] Units =
    [
        "MICROSECOND", "SECOND", "MINUTE", "HOUR", "DAY", "WEEK", "MONTH", "QUARTER", "YEAR", "YEAR_MONTH", "DAY_HOUR", "DAY_MINUTE",
        "DAY_SECOND", "DAY_MICROSECOND", "HOUR_MINUTE", "HOUR_SECOND", "HOUR_MICROSECOND", "MINUTE_SECOND", "MINUTE_MICROSECOND",
        "SECOND_MICROSECOND",
    ];

    private static readonly string[] Types = ["SIGNED", "UNSIGNED", "CHAR", "BINARY", "DECIMAL", "DATE", "DATETIME", "TIME", "JSON"];

    /// <summary>
    /// A minus sign is part of the number, since the server takes no operator where it wants JSON, as in <c>-1 IN list</c>.
    /// </summary>
    public static Node? TryNumber(Scanner scanner, StoreKind kind)
    {
        int start = scanner.SkipSpace();
        scanner.TakeAdjacent("-");
        string whole = scanner.ReadDigits();
        string fraction = scanner.TakeAdjacent(".") ? scanner.ReadDigits() : "";
        if (whole.Length + fraction.Length == 0)
        {
            scanner.Position = start;
            return null;
        }

        bool hasExponent = scanner.TakeAdjacent("e");
        if (hasExponent)
            _ = scanner.TakeAdjacent("+") || scanner.TakeAdjacent("-");
        scanner.ReadWord();
        string text = scanner.Since(start);
        if (long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long signed))
            return Nodes.Constant(Scalars.Of(signed));
        if (ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ulong unsigned))
            return Nodes.Constant(Scalars.Of(unsigned));
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) || !double.IsFinite(real))
            throw scanner.Error("Expected a number that the server can hold", start);

        // A document holds such numbers as doubles, but a DECIMAL column has every digit.
        bool needsDecimal = kind == StoreKind.Rows && !hasExponent
            && whole.Length + fraction.Length is > MostDoubleDigits and <= MostDecimalDigits && fraction.Length <= MostDecimalPlaces;
        return needsDecimal ? Nodes.Exact(text) : Nodes.Constant(Scalars.Of(real));
    }

    public static Node Unit(Scanner scanner) =>
        Nodes.Keyword(Array.Find(Units, scanner.Take) ?? throw scanner.Expected("a unit such as DAY or HOUR_MINUTE"));

    public static Node CastType(Scanner scanner)
    {
        string type = Array.Find(Types, scanner.Take) ?? throw scanner.Expected($"one of {string.Join(", ", Types)}");
        if (type is "SIGNED" or "UNSIGNED")
            scanner.Take("INTEGER");
        if (type is not ("CHAR" or "BINARY" or "DECIMAL") || !scanner.Take("("))
            return Nodes.Keyword(type);

        string size = Size(scanner);
        if (type == "DECIMAL" && scanner.Take(","))
            size += $",{Size(scanner)}";
        scanner.Expect(")");
        return Nodes.Keyword($"{type}({size})");
    }

    private static string Size(Scanner scanner)
    {
        scanner.SkipSpace();
        return scanner.ReadDigits() is { Length: > 0 } digits ? digits : throw scanner.Expected("a size");
    }
}
