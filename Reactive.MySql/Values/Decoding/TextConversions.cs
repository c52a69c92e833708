using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Cells as text, and as what text spells.</summary>
internal static class TextConversions
{
    // MySQL nests JSON up to 100 deep, which is past System.Text.Json's default.
    public const int MaxJsonDepth = 128;

    private static readonly JsonDocumentOptions JsonOptions = new() { MaxDepth = MaxJsonDepth };

    public static string ToString(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Kind < ValueKind.Text)
            return Format(cell, column);

        string text = column.CharacterSet?.TryDecode(BytesConversions.ToSpan(cell, column, typeof(string))) ?? throw Undecodable(column);
        return column.PaddedLength == 0 ? text : Pad(text, column.PaddedLength);
    }

    public static char ToChar(ReadOnlySpan<byte> cell, MySqlColumn column) => column.Kind != ValueKind.Text
        ? throw Misfit.Types(column, typeof(char))
        : ToString(cell, column) is [char only] ? only : throw Misfit.Content(column, typeof(char), "exactly one character");

    public static char[] ToChars(ReadOnlySpan<byte> cell, MySqlColumn column) => ToString(cell, column).ToCharArray();

    public static TextReader ToTextReader(ReadOnlySpan<byte> cell, MySqlColumn column) => new StringReader(ToString(cell, column));

    /// <summary>The strings of a JSON array, or the members of a SET or of other text with commas.</summary>
    public static string[] ToMembers(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (!JsonValues.CanBeIn(column))
            throw Misfit.Types(column, typeof(string[]));

        string text = ToString(cell, column);
        return column.Kind == ValueKind.Json || HoldsJson(text, column) ? ToJsonStrings(cell, column)
            : text.Length > 0 ? text.Split(',')
            : [];
    }

    public static Guid ToGuid(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Kind is not (ValueKind.Text or ValueKind.Bytes))
            throw Misfit.Types(column, typeof(Guid));
        if (cell.Length == GuidLayout.Length && column.Type is MySqlType.Binary or MySqlType.VarBinary or MySqlType.Blob)
            return GuidLayout.Read(cell, GuidLayout.Of(column.Context.Options));

        return Guid.TryParse(cell, out Guid value) || Guid.TryParse(column.CharacterSet?.TryDecode(cell), out value)
            ? value
            : throw Misfit.Content(column, typeof(Guid), "a UUID", column.FieldType == typeof(Guid) ? new FormatException() : null);
    }

    public static JsonElement ToJsonElement(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        ParseJson(cell, column, static json => JsonElement.Parse(json, JsonOptions));

    public static JsonDocument ToJsonDocument(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        ParseJson(cell, column, static json => JsonDocument.Parse(json.ToArray(), JsonOptions));

    /// <summary>JSON's null gives null, as a <see cref="JsonNode"/> has no other way to say it.</summary>
    public static T? ToJsonNode<T>(ReadOnlySpan<byte> cell, MySqlColumn column)
        where T : JsonNode => ParseJson(cell, column, static json => JsonNode.Parse(json, documentOptions: JsonOptions)) switch
        {
            null => null,
            T node => node,
            _ => throw Misfit.Value(column, typeof(T), "the value is another kind of JSON. Read it as JsonNode."),
        };

    public static ReadOnlySpan<byte> ToUtf8(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        column.CharacterSet is { IsUtf8: true } ? cell : Encoding.UTF8.GetBytes(ToString(cell, column));

    // MariaDB sends a JSON column as TEXT with a binary collation. In other text, only an array or an object is taken for JSON.
    private static bool HoldsJson(string text, MySqlColumn column)
    {
        bool mayBeJson = column is { Type: MySqlType.Text, ComparesBytes: true } && text is "null" or ['"', ..];
        if (column.Type is MySqlType.Set or MySqlType.Enum || !(mayBeJson || text.AsSpan().TrimStart() is ['[' or '{', ..]))
            return false;

        try
        {
            JsonDocument.Parse(text, JsonOptions).Dispose();
            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private static string[] ToJsonStrings(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        JsonElement json = ToJsonElement(cell, column);
        return json.ValueKind == JsonValueKind.Array && json.EnumerateArray().All(item => item.ValueKind == JsonValueKind.String)
            ? [.. json.EnumerateArray().Select(item => item.GetString()!)]
            : throw Misfit.Value(column, typeof(string[]), "the JSON is not an array of strings. Read it as a List or a JsonElement.");
    }

    private static T ParseJson<T>(ReadOnlySpan<byte> cell, MySqlColumn column, Func<ReadOnlySpan<byte>, T> parse)
    {
        if (column.Kind < ValueKind.Text)
            throw Misfit.Types(column, typeof(T));

        try
        {
            return parse(ToUtf8(cell, column));
        }
        catch (JsonException error)
        {
            throw Misfit.Content(column, typeof(T), "JSON", error);
        }
    }

    private static string Format(ReadOnlySpan<byte> cell, MySqlColumn column) => column.Kind switch
    {
        ValueKind.Date => DateConversions.FormatDate(cell, column),
        ValueKind.Time => DateConversions.FormatTime(DateCells.ReadTime(cell, column), column.Scale),
        _ => NumberConversions.ToNumberText(cell, column, typeof(string)).PadLeft(column.Type == MySqlType.Year ? 4 : 0, '0'),
    };

    // The server counts a surrogate pair as one character.
    private static string Pad(string text, int length) => text.PadRight(length + text.Count(char.IsLowSurrogate));

    private static InvalidCastException Undecodable(MySqlColumn column) => Misfit.Value(column, typeof(string), column.CharacterSet is null
        ? $"its collation {column.Collation} is not known. Set detectCustomCollations=true, or read it as Byte[]."
        : $"the value is not valid {column.CharacterSet} text. Read it as Byte[], or CONVERT it in the query.");
}
