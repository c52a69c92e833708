using System.Runtime.Serialization;
using System.Text.Json.Serialization;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>An enum or a Guid that was read from a column finds its row again, also after the column has changed.</summary>
[TestClass]
public sealed class ColumnFormTests
{
    private static readonly Guid Key = Guid.Parse("0198c0de-1234-7abc-8def-0123456789ab");

    private enum Status
    {
        New,
        InProgress,
        [EnumMember(Value = "sent")]
        Shipped,
        [JsonStringEnumMemberName("void")]
        Cancelled,
    }

    [TestMethod, OnTargets]
    public async Task An_enum_finds_and_writes_the_label_that_reads_as_it(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        Sql t = await db.TableAsync("id INT, e ENUM('new','in_progress','sent','void'), v VARCHAR(20)");
        await db.ExecuteAsync($"INSERT INTO {t} VALUES (0, 'new', 'new'), (1, 'in_progress', 'in_progress'), (2, 'sent', 'sent'), (3, 'void', 'void')");

        foreach (Status status in Enum.GetValues<Status>())
        {
            (await db.Query<(Status, Status)>($"SELECT e, v FROM {t} WHERE id = {(int)status}").SingleAsync()).Should().Be((status, status));
            (await db.ScalarAsync<int>($"SELECT id FROM {t} WHERE e = {status} AND v = {status}")).Should().Be((int)status);
            (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t} WHERE e <> {status} OR v NOT IN ({status})")).Should().Be(3);
        }

        foreach ((Status status, string label) in new[] { (Status.InProgress, "in_progress"), (Status.Shipped, "sent"), (Status.Cancelled, "void") })
        {
            await db.ExecuteAsync($"UPDATE {t} SET e = {status} WHERE id = 0");
            (await db.ScalarAsync<string>($"SELECT e FROM {t} WHERE id = 0")).Should().Be(label);
        }
    }

    [TestMethod, OnTargets]
    public async Task A_guid_takes_the_form_that_its_column_has_now(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        await using MySqlClient other = await target.ClientAsync();
        Sql t = await db.TableAsync("id CHAR(36), n INT");

        foreach ((string type, string stored) in new[]
        {
            ("CHAR(36)", $"'{Key}'"), ("BINARY(16)", $"X'{Key:N}'"), ("CHAR(32)", $"'{Key:N}'"), ("VARBINARY(16)", $"X'{Key:N}'"), ("VARCHAR(50)", $"'{Key}'"),
        })
        {
            await other.ExecuteAsync($"DELETE FROM {t}");
            await other.ExecuteAsync($"ALTER TABLE {t} MODIFY id {Sql.Raw(type)}");
            for (int run = 1; run <= 3; run++)
            {
                await db.ExecuteAsync($"INSERT INTO {t} VALUES ({Key}, 0)");
                (await db.ExecuteAsync($"UPDATE {t} SET n = n + 1 WHERE id = {Key}")).AffectedRows.Should().Be(run, type);
                (await db.Query<Guid>($"SELECT id FROM {t} WHERE id = {Key}").ToListAsync()).Should().Equal(Enumerable.Repeat(Key, run), type);
                (await other.ScalarAsync<int>($"SELECT COUNT(*) FROM {t} WHERE id = {Sql.Raw(stored)}")).Should().Be(run, type);
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task A_guid_is_found_as_bytes_and_as_text_in_a_column_that_may_hold_either(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        Sql t = await db.TableAsync("id VARBINARY(255)");
        await db.ExecuteAsync($"INSERT INTO {t} VALUES ({Key.ToByteArray(bigEndian: true)}), ({Key.ToString()}), ({Guid.Empty})");

        (await db.Query<Guid>($"SELECT id FROM {t} WHERE id = {Key}").ToListAsync()).Should().Equal(Key, Key);
    }

    [TestMethod, OnTargets]
    public async Task So_does_one_in_a_command_of_several_statements(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        await using MySqlConnection other = await target.ConnectAsync();
        string a = db.Table("id CHAR(36)"), b = db.Table("id CHAR(36)");
        string text = $"INSERT INTO {a} VALUES (@k); INSERT INTO {b} VALUES (@k); SELECT COUNT(*) FROM {a} WHERE id = @k; SELECT LENGTH(id) FROM {b} WHERE id = @k";

        foreach ((string type, int length) in new[] { ("CHAR(36)", 36), ("BINARY(16)", 16), ("CHAR(32)", 32) })
        {
            other.Run($"DELETE FROM {b}; ALTER TABLE {b} MODIFY id {type}");
            for (int run = 0; run < 3; run++)
            {
                other.Run($"DELETE FROM {a}; DELETE FROM {b}");
                db.Command(text, ("k", Key)).ExecuteReader().Dump().Should().Be($"1 | {length}");
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task An_enum_follows_its_column_from_labels_to_numbers(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        await using MySqlClient other = await target.ClientAsync();
        Sql t = await db.TableAsync("s INT");

        foreach ((string type, string stored) in new[]
        {
            ("ENUM('in_progress')", "in_progress"), ("ENUM('IN-PROGRESS')", "IN-PROGRESS"), ("INT", "1"), ("VARCHAR(20)", "InProgress"),
        })
        {
            await other.ExecuteAsync($"DELETE FROM {t}");
            await other.ExecuteAsync($"ALTER TABLE {t} MODIFY s {Sql.Raw(type)}");
            await db.ExecuteAsync($"INSERT INTO {t} VALUES ({Status.InProgress})");
            (await db.ScalarAsync<string>($"SELECT s FROM {t} WHERE s = {Status.InProgress}")).Should().Be(stored);
        }
    }
}
