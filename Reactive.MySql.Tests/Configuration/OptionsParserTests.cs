using CsCheck;
using Reactive.MySql.Configuration;

namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public class OptionsParserTests
{
    private const string Secret = "zq7zq7";

    private static readonly Gen<string> Token = Gen.OneOf(
        "(", ")", "[", "]", ",", ":", "@", "/", "?", "&", "=", ";", "%", "%00", "%2C", "'", "\"", " ", "\n", "#", "\\",
        "\0", "\uD800", ".", "-",
        "h", "1", "-1", "::1", "true", "1e9", "99999999999999999999999999999", "address=", "host=",
        "port=", "protocol=pipe", "://", "jdbc:");

    private static readonly Gen<string> Junk = Token.Array[0, 12].Select(tokens => string.Concat(tokens));

    [TestMethod]
    public void Text_that_was_read_in_the_wrong_encoding_is_refused() =>
        Assert.ThrowsExactly<ArgumentException>(() => MySqlOptions.Parse("Password=s\uFFFDcret")).Message.Should().Contain("UTF-8").And.NotContain("cret");

    [TestMethod]
    public void Any_text_parses_or_throws_ArgumentException() =>
        Gen.Select(Gen.OneOf("", "mysql://", "mysqlx://u:p@", "mysql:replication://(", "mysql://h/d?", "Server="), Junk)
            .Sample((start, junk) => Outcome(start + junk).Should().NotBeNull(), iter: 2000);

    [TestMethod]
    public void Any_value_of_any_key_parses_or_throws_ArgumentException()
    {
        foreach (var option in OptionTable.All.Where(option => !option.IsInert))
        {
            Gen.OneOf<string>(Token, Junk).Sample(
                value => Outcome($"mysql://h?{option.Name}={value.Replace("&", "%26", StringComparison.Ordinal)}").Should().NotBeNull(),
                iter: 60);
        }
    }

    [TestMethod]
    public void No_error_shows_any_part_of_an_unescaped_password()
    {
        var password = Gen.OneOf<string>(Gen.Const(Secret), Token).Array[1, 7].Select(tokens => string.Concat(tokens));
        var template = Gen.OneOf(
            "mysql://u:{0}@h/d", "mysql://u:{0}@[a,b]?maxRows=x", "mysql://h?password={0}&user=u", "mysql://(host=h,password={0})/d",
            "mysql://address=(password={0})(host=h)", "Server=h;Pwd={0};Uid=u", "Password=\"{0}\"",
            "Certificate Password={0}", "u:{0}@h/d");
        Gen.Select(template, password).Sample(
            (text, value) => (Outcome(text.Replace("{0}", value, StringComparison.Ordinal)) as ArgumentException)?.ToString()
                .Should().NotContain(Secret),
            iter: 5000);
    }

    [TestMethod]
    [DataRow($"mysql://u:{Secret}/{Secret}@h/d", "%2F")]
    [DataRow($"mysql://u:123/{Secret}@h/d", "%2F")]
    [DataRow($"mysql://u:123?{Secret}=x@h/d", "%3F")]
    [DataRow($"mysql://u:{Secret},x@h/d", "%2C")]
    [DataRow($"mysql://u:{Secret}", "port")]
    [DataRow($"mysql://h?password=a&{Secret}=b", "%26")]
    [DataRow($"mysql://h?password=a&user=u&{Secret}=b", "%26")]
    [DataRow($"mysql://h?user=u;password={Secret}", "'&' between keys")]
    [DataRow($"Server=h;Password=a;{Secret}=b", "quotes")]
    [DataRow($"Server=h Password={Secret}", "separators")]
    [DataRow($"Server=mysql://u:{Secret}@h", "port")]
    [DataRow($"Server=h;Password {Secret}=1", "'password")]
    public void A_misplaced_password_gets_the_remedy_and_is_not_shown(string text, string remedy) =>
        Outcome(text).Should().BeOfType<ArgumentException>().Which.ToString().Should().Contain(remedy).And.NotContain(Secret);

    [TestMethod]
    public void An_escaped_password_is_read_back_and_never_printed() =>
        Gen.String[Gen.Char[' ', 'ÿ'], 0, 20].Sample(tail =>
        {
            var escaped = Uri.EscapeDataString(Secret + tail);
            var options = MySqlOptions.Parse($"mysql://u:{escaped}@a,(host=b,user=v,password={escaped})/d?password2={escaped}");
            new[] { options.Password, options.ForHost(options.Hosts[1]).Password, options.Password2 }.Should().AllBe(Secret + tail);
            options.ToString().Should().Be("mysql://u@a:3306,b:3306/d");
        });

    private static object Outcome(string text)
    {
        try
        {
            return MySqlOptions.Parse(text);
        }
        catch (ArgumentException error) when (error.GetType() == typeof(ArgumentException))
        {
            return error;
        }
    }
}
