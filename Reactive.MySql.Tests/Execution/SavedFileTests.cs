using System.Globalization;
using System.Text;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

/// <summary>Files as spreadsheets and other programs save them.</summary>
[TestClass]
public sealed class SavedFileTests
{
    private const string Columns =
        "id INT PRIMARY KEY, name VARCHAR(5), balance DECIMAL(10,2), seen DATETIME, token BINARY(16), active BOOL";
    private const string Token = "0f8fad5b-d9cb-469f-a165-70867728950e";

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Each_form_gives_the_same_row(Target target)
    {
        await using var db = await target.ClientAsync("serverTimezone=%2B01:00");
        Sql table = await db.TableAsync(Columns);
        const string Plain = $"id,balance,seen,token\n1000,1234.50,2024-03-04 10:15:00,{Token}";
        static string Semicolons(string id, string balance, string seen) => $"id;balance;seen;token\n{id};{balance};{seen};{Token}";
        (string Text, LoadOptions Options)[] files =
        [
            ($"Customers; \"all\" of them\n\n\"Q1\" only\nExported,2024-03-04,,\n,,,\n{Plain}", null),
            (Plain.Replace(" 10:15:00", "T09:15:00Z"), null),
            (Plain.Replace(" 10:15:00", " 09:15:00 UTC"), null),
            (Plain.Replace(" 10:15:00", "T11:15:00.000+02:00"), null),
            ("Sales, 2024\n" + Semicolons("1000,00", "1234,50", "2024-03-04 10:15"), null),
            (Semicolons("1.000", "1.234,50", "04.03.2024 10:15"), new() { Culture = new("de-DE"), DateFormats = ["d.M.yyyy H:mm"] }),
            (Semicolons("1 000", "1\u00A0234,5", "4 mars 2024 10:15"),
                new() { Culture = new("fr-FR"), DateFormats = ["d MMMM yyyy H:mm"] }),
            (Semicolons("1,000", "1,234.50", "3/4/2024 9:15 +00:00"),
                new() { Culture = new("en-US"), DateFormats = ["M/d/yyyy H:mm zzz"] }),
            ("," + Plain.Replace("\n", ",Row Notes\n0,") + ",x", new() { IgnoredColumns = ["", "row_notes"] }),
            ("x," + Plain.Split('\n')[1],
                new() { HasHeader = false, Columns = ["-", "id", "balance", "seen", "token"], IgnoredColumns = ["-"] }),
        ];

        foreach ((string text, LoadOptions options) in files)
        {
            await LoadAsync(db, table, text, options);
            (await db.Query<(int, decimal, DateTime, Guid)>($"SELECT id, balance, seen, token FROM {table}").SingleAsync())
                .Should().Be((1000, 1234.5m, new DateTime(2024, 3, 4, 10, 15, 0), Guid.Parse(Token)), text);
            await db.ExecuteAsync($"DELETE FROM {table}");
        }
    }

    [TestMethod]
    [DataRow("id,balance\n1,\"1,234.50\"", "Line 2: column balance takes a number*not '1,234.50'*set Culture*")]
    [DataRow("id,balance\n1,\"1234,50\"", "Line 2: column balance takes a number*not '1234,50'*set Culture*")]
    [DataRow("id;balance\n1;1,234", "Line 2: column balance takes a number*not '1,234'*")]
    [DataRow("id;balance\n1;1.20\n2;3,5", "Line 3: column balance takes numbers with one decimal mark*not '3,5'*")]
    [DataRow("id;balance\n1;15.000", "Line 2: column balance takes a number*not '15.000'*set Culture*")]
    [DataRow("id,seen\n1,2024-01-31 01:30:00 PM", "Line 2: column seen takes a date*DateFormats*")]
    [DataRow("id,seen\n1,2024-01-31 10:00:00 EST", "Line 2: column seen takes a date*DateFormats*")]
    [DataRow("id,balance\n1,12 kg", "Line 2: column balance takes a number*not '12 kg'*")]
    [DataRow("id,active\n1,yes", "Line 2: column active takes a whole number*true or false, not 'yes'*")]
    [DataRow("id,seen\n1,\"04/03\n2024\"", "Line 2: column seen takes a date*not '04/03 2024'*DateFormats*")]
    [DataRow("Title\nid,name,extra\n1,a,b", "Line 2: the table has no column 'extra'*IgnoredColumns*")]
    [DataRow("1,a\n2,b", "Line 1: the table has no column '1'*HasHeader*")]
    [DataRow("1,a\nid,name\n2,b", "Line 1: '1' starts what looks like a row, above the header on line 2*")]
    [DataRow("id,ID\n1,2", "Line 1: the header names column id twice*")]
    public async Task What_could_be_misread_is_refused_even_where_warnings_are_allowed(string text, string message)
    {
        await using var db = await Target.Binary.ClientAsync();
        Sql table = await db.TableAsync(Columns);

        await db.Awaiting(_ => LoadAsync(db, table, text, new() { AllowWarnings = true }))
            .Should().ThrowAsync<InvalidDataException>().WithMessage(message);
    }

    [TestMethod]
    [DataRow("TIME", "8:30", null, null, "08:30:00"), DataRow("TIME", "-1 2:30:01", null, null, "-26:30:01")]
    [DataRow("TIME", "8.30", "H.mm", null, "08:30:00"), DataRow("TIME", "1:30 PM", "h:mm tt", null, "13:30:00")]
    [DataRow("TIME", "8.30", null, null, null), DataRow("TIME", "830", null, null, null), DataRow("TIME", "1:30 PM", null, null, null)]
    [DataRow("DATETIME", "31/05/2024", "dd/mm/yyyy", null, null), DataRow("DATETIME", "31/05/2024 12:30", "dd/MM/yyyy hh:mm", null, null)]
    [DataRow("DATE", "5-Jan", "d-MMM", null, null), DataRow("DATE", "20240131", null, null, "2024-01-31")]
    [DataRow("DATE", "20/01/2567", "dd/MM/yyyy", "th-TH", "2024-01-20"), DataRow("DATE", "20/01/2024", "dd/MM/yyyy", "th-TH", null)]
    public async Task A_date_or_time_is_read_as_it_was_meant_or_refused(string type, string text, string format, string culture, string stored)
    {
        await using var db = await Target.Binary.ClientAsync();
        Sql table = await db.TableAsync($"v {type}");
        var options = new LoadOptions { DateFormats = format is null ? [] : [format], Culture = culture is null ? null : new(culture), AllowWarnings = true };

        Task load = LoadAsync(db, table, $"v\n{text}", options);

        await (stored is null ? Assert.ThrowsAsync<InvalidDataException>(() => load) : load);
        (await db.ScalarAsync<string>($"SELECT MAX(CAST(v AS CHAR)) FROM {table}")).Should().Be(stored);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_time_in_UTC_and_a_typeset_minus_need_no_option(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Columns);

        await LoadAsync(db, table, "id,seen\n\u22121,1970-01-02T00:00:00Z", null);

        (await db.Query<(int, int)>($"SELECT id, UNIX_TIMESTAMP(seen) FROM {table}").SingleAsync()).Should().Be((-1, 86_400));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Options_never_make_a_guess(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Columns);

        await db.Awaiting(_ => LoadAsync(db, table, "id;balance\n1;1.5", new() { Culture = new CultureInfo("de-DE") }))
            .Should().ThrowAsync<InvalidDataException>().WithMessage("*such as 1.234,50, not '1.5'*");
        await db.Awaiting(_ => LoadAsync(db, table, "id,seen\n1,3/4/2024", new() { DateFormats = ["d/M/yyyy", "M/d/yyyy"] }))
            .Should().ThrowAsync<InvalidDataException>().WithMessage("*DateFormats read in one way*");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_value_that_the_server_would_alter_is_reported_with_its_line(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Columns);
        string good = "id,name,balance,seen\n\n" + string.Concat(Enumerable.Range(1, 5000).Select(id => $"{id},a,1.00,2024-03-04\n"));
        (string Line, string Message)[] faults =
        [
            ("0,too long,1,2024-03-04", "column name is varchar(5), which cannot hold 'too long'. Correct*"),
            ("0,a,1.234,2024-03-04", "column balance is decimal(10,2), which cannot hold '1.234'*AllowWarnings*"),
            ("0,a,1,2024-02-30", "column seen is datetime, which cannot hold '2024-02-30'*"),
        ];

        foreach ((string line, string message) in faults)
            await db.Awaiting(_ => LoadAsync(db, table, good + line, null))
                .Should().ThrowAsync<InvalidDataException>().WithMessage("Line 5?003: " + message);

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    private static Task<BulkResult> LoadAsync(MySqlClient db, Sql table, string text, LoadOptions options) =>
        db.LoadAsync(table.ToString().Trim('`'), new MemoryStream(Encoding.UTF8.GetBytes(text)), options);
}
