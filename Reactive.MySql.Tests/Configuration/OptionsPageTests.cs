using System.Runtime.CompilerServices;
using System.Text;
using Reactive.MySql.Configuration;

namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public class OptionsPageTests
{
    private const string Regenerate = "UPDATE_DOCS=1 dotnet test --filter OptionsPageTests";

    private const string Introduction = $"""
        <!-- Generated from the option table in Reactive.MySql/Configuration. To regenerate: {Regenerate} -->
        # Options

        Every key works in a URL and in a connection string; [Connecting](connecting.md) gives the syntax of both. Keys and named
        values ignore letter case, spaces, hyphens and underscores. In code, set the property on `MySqlOptions`.

        A time may carry its unit (`250ms`, `15s`, `5min`, `1h`), which overrides the unit in the table. A longer time than 24 days
        is cut to that. A size may end in `K`, `M` or `G` (powers of 1024). A key without a value keeps its default.

        """;

    [TestMethod]
    public void The_options_page_matches_the_table()
    {
        var page = Render();
        if (Environment.GetEnvironmentVariable("UPDATE_DOCS") == "1")
            File.WriteAllText(PagePath(), page);

        if (File.ReadAllText(PagePath()).ReplaceLineEndings("\n") != page)
            Assert.Fail($"docs/options.md is stale. Regenerate it with: {Regenerate}");
    }

    private static string PagePath([CallerFilePath] string source = "") =>
        Path.GetFullPath(Path.Combine(source, "..", "..", "..", "docs", "options.md"));

    private static string Render()
    {
        var page = new StringBuilder(Introduction);
        foreach (var group in OptionTable.Groups)
            page.Append("\n## ").Append(group.Title).Append("\n\n").AppendJoin('\n', Section(group)).Append('\n');
        return page.ToString().ReplaceLineEndings("\n");
    }

    private static IEnumerable<string> Section(OptionGroup group)
    {
        if (group == ForeignOptions.Inert)
        {
            return Table("The client logs each of these keys once.", "Keys | Reason", group.Options.GroupBy(option => option.Description)
                .Select(same => $"{Code(same.Select(option => option.Name))} | {same.Key}"));
        }

        if (group == ForeignOptions.Refused)
        {
            return Table("These keys are errors, except with the values shown, which change nothing.",
                "Key | Accepted | Otherwise refused because",
                group.Options.Select(option => $"{Keys(option)} | {option.Takes} | {option.Description}"));
        }

        return group == ForeignOptions.Translated || group == HostOptions.Group
            ? Table(null, "Key | Takes | Effect",
                group.Options.Select(option => $"{Keys(option)} | {Takes(option)} | {option.Description}"))
            : Table(null, "Key | Takes | Default | Property | Effect", group.Options.Select(option =>
                $"{Keys(option)} | {Takes(option)} | {option.Default()} | {Property(option)} | {option.Description}"));
    }

    private static IEnumerable<string> Table(string note, string header, IEnumerable<string> rows) =>
    [
        .. note is null ? Array.Empty<string>() : [note, ""],
        $"| {header} |",
        $"|{string.Concat(header.Split('|').Select(_ => " --- |"))}",
        .. rows.Select(row => $"| {row} |"),
    ];

    private static string Keys(Option option) =>
        option.Aliases.Count == 0 ? $"`{option.Name}`" : $"`{option.Name}` (also {Code(option.Aliases)})";

    // The introduction explains the units once.
    private static string Takes(Option option) =>
        option.Takes.Split([", or a number with", ", with an optional K"], StringSplitOptions.None)[0];

    private static string Property(Option option) =>
        typeof(MySqlOptions).GetProperty(option.Property) is null ? "" : $"`{option.Property}`";

    private static string Code(IEnumerable<string> words) => string.Join(", ", words.Select(word => $"`{word}`"));
}
