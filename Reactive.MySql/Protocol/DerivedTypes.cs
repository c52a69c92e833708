using System.Buffers;
using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>
/// MySQL gives each parameter the type of its column when it prepares, and converts values to that type even after ALTER TABLE has
/// changed the column. A statement that was cached for an INT would go on storing the string 007 as 7 in what is now a VARCHAR.
/// </summary>
internal static class DerivedTypes
{
    // All letters but those of exponents and ISO times.
    private static readonly SearchValues<char> OtherLetters = SearchValues.Create("abcdfghijklmnopqrsuvwxyABCDFGHIJKLMNOPQRSUVWXY");

    /// <summary>Only MySQL 8.0.22 and later work out the types of parameters.</summary>
    public static bool AreUsedBy(ServerInfo server) => server is { IsMariaDb: false, Version: >= 80022 };

    /// <summary>Whether the server would convert any of the values, given the types that it reported.</summary>
    public static bool Convert(BoundValue[] arguments, byte?[] types)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            if (types[i] is { } type && Converts(arguments[i].Kind, type))
                return true;
        }

        return false;
    }

    /// <summary>Whether any is a string that the server might read as a number or a time, for a protocol that reports no types.</summary>
    public static bool MayConvert(BoundValue[] arguments) => Array.Exists(arguments, LooksLikeNumberOrTime);

    private static bool LooksLikeNumberOrTime(BoundValue value) => value.Kind == BoundKind.Text
        && value.Text.AsSpan() is var text && !text.ContainsAny(OtherLetters) && text.ContainsAnyInRange('0', '9') && Ascii.IsValid(text);

    private static bool Converts(BoundKind kind, byte type) => kind switch
    {
        BoundKind.Text or BoundKind.Bytes or BoundKind.Guid => IsNumber(type) || IsTime(type),
        BoundKind.Boolean or BoundKind.Int64 or BoundKind.UInt64 or BoundKind.Single or BoundKind.Double
            or BoundKind.Decimal => IsTime(type),
        _ => false,
    };

    private static bool IsNumber(byte type) => type is <= TypeCodes.Double or TypeCodes.LongLong or TypeCodes.Int24 or TypeCodes.Decimal;

    private static bool IsTime(byte type) => type is TypeCodes.Date or TypeCodes.Time or TypeCodes.DateTime or TypeCodes.Timestamp;
}
