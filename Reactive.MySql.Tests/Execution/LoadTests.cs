using System.Text;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class LoadTests
{
    private const string Columns = "id INT PRIMARY KEY, full_name VARCHAR(50), born DATE, active BOOL";
    private const string Csv = "id,Full Name,born,active\n1,\"Zoë \"\"Z\"\", C:\\new\",2001-02-03,TRUE\n2,\"\",\\N,0\n3,,,\n";

    private static readonly (int, string, DateOnly?, bool?)[] Expected =
        [(1, "Zoë \"Z\", C:\\new", new DateOnly(2001, 2, 3), true), (2, "", null, false), (3, null, null, null)];

    [TestMethod, OnTargets]
    public async Task A_file_gives_the_same_rows_however_it_was_saved(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Columns);
        string semicolons = Csv.Replace(',', ';').Replace("; C", ", C");
        (byte[] Bytes, LoadOptions Options)[] files =
        [
            (Encoding.UTF8.GetBytes(Csv), null),
            (Encoding.UTF8.GetBytes(Csv.TrimEnd()), null),
            (Encoding.UTF8.GetBytes("\uFEFF" + Csv.Replace("\n", "\r\n")), null),
            (Encoding.UTF8.GetBytes(Csv.Replace("\n", "\r")), null),
            (Encoding.UTF8.GetBytes("\n" + Csv.Replace("\n", ",\n\n") + ",,,\n"), null),
            (Encoding.UTF8.GetBytes(semicolons.Replace(";", "; ").Replace('-', '/')), null),
            (Encoding.UTF8.GetBytes("sep=;\n" + semicolons), null),
            (Encoding.Unicode.GetBytes("\uFEFF" + semicolons.Replace(';', '\t')), null),
            (Encoding.BigEndianUnicode.GetBytes("\uFEFF" + Csv), null),
            (Encoding.UTF32.GetBytes("\uFEFF" + Csv), null),
            (Encoding.Latin1.GetBytes(Csv), new() { Encoding = Encoding.Latin1 }),
            (Encoding.UTF8.GetBytes(Csv[Csv.IndexOf('1')..].Replace("\\N", "n/a")), new() { HasHeader = false, NullText = "n/a" }),
            (Encoding.UTF8.GetBytes("a b\n" + semicolons[Csv.IndexOf('1')..]), new() { Separator = ';', Columns = ["id", "full_name", "born", "active"] }),
        ];

        foreach ((int index, (byte[] bytes, LoadOptions options)) in files.Index())
        {
            await db.LoadAsync(table.ToString().Trim('`'), new MemoryStream(bytes), options);
            (await db.Query<(int, string, DateOnly?, bool?)>($"SELECT * FROM {table}").ToListAsync()).Should().Equal(Expected, $"file {index} holds them");
            await db.ExecuteAsync($"DELETE FROM {table}");
        }
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_long_file_keeps_line_breaks_and_characters_that_straddle_its_buffers(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Columns);
        string path = Path.GetTempFileName();
        await File.WriteAllTextAsync(path, "full_name,id\r\n" + string.Concat(Enumerable.Range(0, 20_000).Select(i => $"\"😀\r\n\"\"€\",{i}\r\n")));

        await db.LoadAsync(table.ToString().Trim('`'), path);
        File.Delete(path);

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table} WHERE BINARY full_name = {"😀\r\n\"€"}")).Should().Be(20_000);
    }

    [TestMethod]
    [DataRow("id,born\n1,2001-02-03\n2,01/02/03", "Line 3: column born takes a date with the year first*")]
    [DataRow("id\n1.234", "Line 2: column id takes a whole number*")]
    [DataRow("id,full_name\n1,a\n\n2,a,b", "Line 4: there are 3 field(s) for 2*")]
    [DataRow("id,full_name\n1,\"a\nb\"\n2", "Line 4: there are 1 field(s) for 2*")]
    [DataRow("id,full_name\n1,\"open\n2,b", "Line 2: a quoted field is never closed*")]
    [DataRow("id,full_name\n1,\"a\"b", "Line 2: text follows a closing quote*")]
    [DataRow("id,full_name\n1,a\n2,Zoë\n", "Line 3: *set Encoding*")]
    [DataRow("", "Line 1: the text is empty*")]
    [DataRow("i\0d\0", "Line 1: *UTF-16*")]
    public async Task Malformed_or_ambiguous_text_names_its_line_and_stores_nothing(string latin1, string message)
    {
        await using var db = await Target.Binary.ClientAsync();
        Sql table = await db.TableAsync(Columns);

        await db.Awaiting(_ => db.LoadAsync(table.ToString().Trim('`'), new MemoryStream(Encoding.Latin1.GetBytes(latin1))))
            .Should().ThrowAsync<InvalidDataException>().WithMessage(message);

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }
}
