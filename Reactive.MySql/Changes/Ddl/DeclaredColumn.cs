using System.Text;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>A column as a statement declares it, which may leave its character set to the table.</summary>
internal sealed record DeclaredColumn(string Name, string Type)
{
    /// <summary>Null for the table's default. A column that holds no text has the binary set.</summary>
    public CharacterSet? CharacterSet { get; init; }

    public string[]? Labels { get; init; }

    public bool IsDelivered { get; init; } = true;

    public bool IsUnique { get; init; }

    /// <summary>The column that it is to follow; empty for FIRST, and null if the statement does not say.</summary>
    public string? After { get; init; }

    public CatalogColumn Resolve(CharacterSet? tableDefault)
    {
        CharacterSet characterSet = CharacterSet ?? tableDefault ?? throw new UnknownDdlException("an unknown default character set");
        byte[][]? labels = Labels?.Select(label => Encoding.UTF8.GetBytes(Store(label, characterSet))).ToArray();
        return new CatalogColumn(Name, Type, characterSet, IsDelivered, labels).AsStored();
    }

    private string Store(string label, CharacterSet characterSet)
    {
        bool isKept = characterSet == CharacterSet.Binary ? Ascii.IsValid(label) && !label.EndsWith(' ') : Holds(characterSet, label);
        return isKept ? label.TrimEnd(' ') : throw new UnknownDdlException($"a member of {Name} that its character set may change");
    }

    private static bool Holds(CharacterSet characterSet, string text)
    {
        try
        {
            return characterSet.TryDecode(characterSet.Encoding.GetBytes(text)) == text;
        }
        catch (EncoderFallbackException)
        {
            return false;
        }
    }
}
