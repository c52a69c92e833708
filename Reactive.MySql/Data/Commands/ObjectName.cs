using Reactive.MySql.Statements;

namespace Reactive.MySql.Data.Commands;

/// <summary>The name of a routine or table, as a command's text gives it: <c>name</c> or <c>database.name</c>, quoted or not.</summary>
internal readonly record struct ObjectName(string? Database, string Name)
{
    public Sql Sql => Database is null ? Sql.Name(Name) : Sql.Name(Database, Name);

    /// <summary>With the session's database, if it names none.</summary>
    public ObjectName In(MySqlSession session) => this with { Database = Database ?? session.Database };

    public static ObjectName Parse(string text) => TryParse(text) ?? throw new InvalidOperationException(
        "For this CommandType, CommandText is only a name, such as shop.`monthly report`. For SQL, use CommandType.Text.");

    public static ObjectName? TryParse(string text)
    {
        List<SqlToken> tokens = [];
        var lexer = new SqlLexer(text, SqlDialect.Default with { AnsiQuotes = true });
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
            tokens.Add(token);

        return tokens switch
        {
            [var name] when IsName(name) => new ObjectName(null, Identifier.Unquote(name.In(text))),
            [var database, var dot, var name] when IsName(database) && dot.Is(text, ".") && IsName(name) =>
                new ObjectName(Identifier.Unquote(database.In(text)), Identifier.Unquote(name.In(text))),
            _ => null,
        };
    }

    private static bool IsName(SqlToken token) => token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName;
}
