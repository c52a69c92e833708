using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>Asks the server how the values of a query compare. None of its questions reads a row.</summary>
/// <param name="connection">Where to ask.</param>
/// <param name="from">The query's tables.</param>
/// <param name="values">The values of one of its watches.</param>
/// <param name="token">Cancels it.</param>
internal sealed class KeyPartFinder(Connection connection, string from, BoundValue[] values, CancellationToken token)
{
    private readonly Dictionary<string, Collation> _collations = [];

    public SessionState Session => connection.State;

    public async Task<ColumnSet> DescribeAsync(string query) =>
        (await Answer.ReadAsync(connection, StatementCommand.Internal(Template.Fill($"{query} LIMIT 0", values)), token)
            .ConfigureAwait(false))
        .Columns;

    /// <summary>How ORDER BY and GROUP BY compare an expression.</summary>
    public async Task<KeyPart> FindAsync(Expression expression)
    {
        if (expression.Columns.Find(column => !IsComparable(column.Type)) is { } odd && !IsJsonText(expression, odd))
            throw new CannotMaintainException($"It sorts or groups by {odd.Name}, whose type {odd.Type} only the server can compare.");

        string text = expression.Text;
        MySqlColumn column = (await DescribeAsync($"SELECT {text} FROM {from}").ConfigureAwait(false))[0];
        string? form = (column.Type, column.Kind) switch
        {
            _ when expression.Column?.Type is "enum" or "set" or "bit" => "CAST(# AS UNSIGNED)",
            _ when expression.Column?.Type is "timestamp" => "UNIX_TIMESTAMP(#)",
            (MySqlType.Enum or MySqlType.Set or MySqlType.Bit or MySqlType.Json or MySqlType.Geometry or MySqlType.Vector, _) =>
                throw new CannotMaintainException($"It needs to compare values of the type {column.TypeName}, which only the server can."),
            (_, ValueKind.Text or ValueKind.Bytes) => null,
            _ => "((#) + 0)",
        };
        return form is null ? await FindTextAsync(expression, column).ConfigureAwait(false) : new KeyPart(text, form, column);
    }

    /// <summary>How a test for equality with a string compares an expression.</summary>
    public async Task<KeyPart> FindTextAsync(Expression expression, MySqlColumn column)
    {
        // An aggregate gives a row although no row matches.
        string sample = expression.HasAggregate ? expression.Text : $"MIN({expression.Text})";
        Row row = await AskAsync($"SELECT COLLATION({sample}), CHARSET({sample}) FROM {from} WHERE FALSE").ConfigureAwait(false);
        (string name, string characterSet) = (row.Get<string>(0), row.Get<string>(1));
        if (name == "binary")
            return new KeyPart(expression.Text, "CAST(# AS BINARY)", column);
        if (!_collations.TryGetValue(name, out Collation? collation))
            collation = _collations[name] = await ReadCollationAsync(name, characterSet).ConfigureAwait(false);
        return new KeyPart(expression.Text, "WEIGHT_STRING(#)", column, collation);
    }

    public static bool IsComparable(string type) => type is "tinyint" or "smallint" or "mediumint" or "int" or "bigint" or "decimal"
        or "float" or "double" or "bit" or "year" or "date" or "time" or "datetime" or "timestamp" or "char" or "varchar" or "enum"
        or "set" or "binary" or "varbinary" || type.EndsWith("text", StringComparison.Ordinal)
            || type.EndsWith("blob", StringComparison.Ordinal);

    // What is made of a document has a type of its own, which is checked next.
    private static bool IsJsonText(Expression expression, ColumnUse column) => column.Type == "json" && expression.Column is null;

    private async Task<Collation> ReadCollationAsync(string name, string characterSet)
    {
        if (!$"{name}{characterSet}".All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'))
            throw new CannotMaintainException("The server names a collation that is not understood.");

        var bare = new Collation(name, characterSet, []);
        string Weigh(string text) => $"WEIGHT_STRING({bare.Apply($"'{text}'")})";
        Row row = await AskAsync(
            $"SELECT {bare.Apply("'a'")} = {bare.Apply("'a '")}, {Weigh(" ")}, {Weigh("a")}, {Weigh("a a")}").ConfigureAwait(false);
        if (!row.Get<bool>(0))
            return bare;

        // Where accents or case weigh in a pass of their own, padding is not just more weights at the end.
        (byte[] space, byte[] letter) = (row.Get<byte[]>(1), row.Get<byte[]>(2));
        return space.Length > 0 && row.Get<byte[]>(3).SequenceEqual([.. letter, .. space, .. letter])
            ? bare with { Padding = space }
            : throw new CannotMaintainException($"It sorts or groups by text in the collation {name}, which only the server can compare.");
    }

    private async Task<Row> AskAsync(string query) =>
        (await connection.RunAsync(Template.Fill($"{query} LIMIT 1", values), token).ConfigureAwait(false)).Single();
}
