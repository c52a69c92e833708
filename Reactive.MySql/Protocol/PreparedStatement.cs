using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>A statement that the server holds prepared.</summary>
internal sealed class PreparedStatement(uint id, string? database, string text, ushort[] types)
{
    /// <summary>The type of a NULL, which goes with any other.</summary>
    public const ushort AnyType = TypeCodes.Null;

    public uint Id => id;

    public (string? Database, string Text) Key => (database, text);

    /// <summary>The next one with the same text, prepared for other types.</summary>
    public PreparedStatement? Variant { get; set; }

    public long LastUse { get; set; }

    /// <summary>For each parameter, the type that the server has derived for it, if it has said so.</summary>
    public byte?[] ParameterTypes { get; } = new byte?[types.Length];

    /// <summary>
    /// Whether it can run with these types, which it then keeps. MySQL converts later values to the types it saw first,
    /// so that the string 007 would be stored as 7 by a statement first run with a number.
    /// </summary>
    public bool TryAdopt(ReadOnlySpan<ushort> wanted)
    {
        for (int i = 0; i < types.Length; i++)
        {
            if (types[i] != wanted[i] && types[i] != AnyType && wanted[i] != AnyType)
                return false;
        }

        for (int i = 0; i < types.Length; i++)
            types[i] = wanted[i] == AnyType ? types[i] : wanted[i];
        return true;
    }
}
