using System.Globalization;
using System.Text;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>Reads a column's type under any of its names, and spells it as the catalog would.</summary>
internal static class TypeReader
{
    private const int MostFloatBits = 24;

    // Of two that start alike, the longer comes first.
    private static readonly (string Written, string Type)[] Phrases =
    [
        ("DOUBLE PRECISION", "double"), ("CHAR VARYING", "varchar"), ("CHARACTER VARYING", "varchar"),
        ("NATIONAL CHAR VARYING", "varchar"), ("NATIONAL CHARACTER VARYING", "varchar"), ("NATIONAL VARCHAR", "varchar"),
        ("NATIONAL CHAR", "char"), ("NATIONAL CHARACTER", "char"), ("NCHAR VARCHAR", "varchar"), ("NCHAR VARYING", "varchar"),
        ("LONG VARBINARY", "mediumblob"), ("LONG VARCHAR", "mediumtext"), ("LONG CHAR VARYING", "mediumtext"),
        ("LONG CHARACTER VARYING", "mediumtext"),
    ];

    /// <returns>The column without its attributes, and those.</returns>
    public static (DeclaredColumn Column, Phrase Attributes) Read(string name, Phrase phrase, QueryEvent query)
    {
        (string? written, string? type) = Array.Find(Phrases, known => phrase.StartsWith(known.Written));
        type ??= Spell(phrase, query);
        Phrase rest = written is null ? phrase.Rest : phrase.Without(written);
        List<Phrase> arguments = rest.First == "(" ? rest.Inside.Split() : [];
        rest = rest.First == "(" ? rest.Rest : rest;
        if (type is "enum" or "set")
            return (new DeclaredColumn(name, type) { Labels = [.. arguments.Select(label => ReadLabel(label, query))] }, rest);

        bool isUnsigned = phrase.First == "SERIAL";
        for (; rest.First is "SIGNED" or "UNSIGNED" or "ZEROFILL"; rest = rest.Rest)
            isUnsigned |= rest.First != "SIGNED";

        CharacterSet? characterSet = phrase.First switch
        {
            "NATIONAL" or "NCHAR" or "NVARCHAR" => CharacterSet.FromServerName("utf8mb3"),
            "JSON" when query.Dialect.IsMariaDb => CharacterSet.Utf8mb4,
            _ => type is "char" or "varchar" || type.EndsWith("text", StringComparison.Ordinal) ? null : CharacterSet.Binary,
        };
        string sized = AddSize(type, [.. arguments.Select(ReadNumber)]);
        return (new DeclaredColumn(name, isUnsigned ? $"{sized} unsigned" : sized) { CharacterSet = characterSet }, rest);
    }

    private static string Spell(Phrase phrase, QueryEvent query) => phrase.First switch
    {
        "BOOL" or "BOOLEAN" => "tinyint(1)",
        "INT1" => "tinyint",
        "INT2" => "smallint",
        "INT3" or "MIDDLEINT" => "mediumint",
        "INT4" or "INTEGER" => "int",
        "INT8" or "SERIAL" => "bigint",
        "DEC" or "NUMERIC" or "FIXED" => "decimal",
        "FLOAT4" => "float",
        "FLOAT8" => "double",
        "REAL" => query.TakesRealAsFloat ? "float" : "double",
        "CHARACTER" or "NCHAR" => "char",
        "VARCHARACTER" or "NVARCHAR" => "varchar",
        "LONG" => "mediumtext",
        "JSON" when query.Dialect.IsMariaDb => "longtext",
        "TINYINT" or "SMALLINT" or "MEDIUMINT" or "INT" or "BIGINT" or "DECIMAL" or "FLOAT" or "DOUBLE" or "BIT"
            or "DATE" or "TIME" or "DATETIME" or "TIMESTAMP" or "YEAR" or "CHAR" or "VARCHAR" or "BINARY" or "VARBINARY"
            or "TINYTEXT" or "TEXT" or "MEDIUMTEXT" or "LONGTEXT" or "TINYBLOB" or "BLOB" or "MEDIUMBLOB" or "LONGBLOB"
            or "ENUM" or "SET" or "JSON" or "VECTOR" or "UUID" or "INET4" or "INET6"
            or "GEOMETRY" or "POINT" or "LINESTRING" or "POLYGON" or "MULTIPOINT" or "MULTILINESTRING" or "MULTIPOLYGON"
            or "GEOMETRYCOLLECTION" or "GEOMCOLLECTION" => phrase.First.ToLowerInvariant(),
        _ => throw phrase.Unknown(),
    };

    private static string AddSize(string type, long[] numbers) => (type, numbers) switch
    {
        ("float", [> MostFloatBits]) => "double",
        ("char" or "binary" or "bit", []) => $"{type}(1)",
        ("decimal", [] or [0] or [0, 0]) => "decimal(10,0)",
        (_, []) => type,
        _ => $"{type}({string.Join(',', numbers)})",
    };

    private static long ReadNumber(Phrase phrase)
    {
        phrase.Rest.RequireEnd();
        return long.TryParse(phrase.First, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number
            : throw phrase.Unknown();
    }

    private static string ReadLabel(Phrase phrase, QueryEvent query)
    {
        phrase.Rest.RequireEnd();
        string label = phrase.Text;

        // In a definition that the server wrote itself, a question mark may stand for a character that utf8mb3 lacks.
        bool isExact = (query.KeepsLiterals || Ascii.IsValid(label)) && !label.Contains('\uFFFD')
            && !(query.LooksGenerated && label.Contains('?'));
        return isExact ? label : throw phrase.Unknown();
    }
}
