using System.Runtime.Serialization;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

/// <summary>An enum or a Guid is stored in the form that its column holds, and so reads back as itself.</summary>
[TestClass]
public sealed class BulkValueFormTests
{
    private static readonly Guid Id = Guid.Parse("00112233-4455-6677-8899-aabbccddeeff");

    public enum Status
    {
        New,
        InProgress,
        [EnumMember(Value = "it's gone")]
        Shipped,
    }

    [Flags]
    public enum Rights
    {
        None = 0,
        CanRead = 1,
        CanWrite = 2,
    }

    [TestMethod, OnTargets]
    public async Task An_enum_takes_the_label_that_reads_as_it(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(
            db, "id INT, s ENUM('it''s gone','new','in_progress'), r SET('can_write','can-read'), name VARCHAR(20), number INT");
        (Status, Rights)[] rows =
            [(Status.InProgress, Rights.CanRead | Rights.CanWrite), (Status.Shipped, Rights.None), (Status.InProgress, Rights.CanRead)];

        await db.BulkInsertAsync(
            table, rows.Select((row, id) => new { Id = id, S = (Status?)row.Item1, R = row.Item2, Name = row.Item1, Number = row.Item1 }));

        (await db.Query<(Status, Rights)>($"SELECT s, r FROM {Sql.Name(table)} ORDER BY id").ToListAsync()).Should().Equal(rows);
        (await db.ScalarAsync<string>($"SELECT CONCAT_WS(' ', s, r, name, number) FROM {Sql.Name(table)} WHERE id = 0"))
            .Should().Be("in_progress can_write,can-read InProgress 1");
    }

    [TestMethod, OnTargets]
    public async Task An_enum_that_no_label_reads_as_is_an_error(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, "s ENUM('new','done')");

        await Assert.ThrowsAsync<MySqlBulkException>(() => db.BulkInsertAsync(table, new[] { new { S = Status.InProgress } }));
        var unnamed = await Assert.ThrowsAsync<ArgumentException>(() => db.BulkInsertAsync(table, new[] { new { S = (Status)9 } }));

        unnamed.Message.Should().StartWith("Row 1, column s");
    }

    [TestMethod, OnTargets]
    public async Task A_guid_takes_the_form_that_its_column_has_room_for(Target target)
    {
        await using var db = await target.ClientAsync();
        (string Type, int Length)[] columns =
        [
            ("BINARY(16)", 16), ("VARBINARY(16)", 16), ("VARBINARY(20)", 16), ("CHAR(32)", 32), ("BINARY(32)", 32), ("CHAR(36)", 36),
            ("BINARY(36)", 36), ("BLOB", 36), ("TEXT", 36),
        ];
        foreach ((string type, int length) in columns)
        {
            string table = await CreateAsync(db, $"id {type}");

            await db.BulkInsertAsync(table, ["id"], [Id], (id, row) => row.Add(id));

            (await db.Query<(Guid, int)>($"SELECT id, LENGTH(id) FROM {Sql.Name(table)}").SingleAsync()).Should().Be((Id, length), type);
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_guid_is_an_error_where_it_would_not_read_back_and_obeys_guidFormat(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var swapping = await target.ClientAsync("guidFormat=TimeSwapBinary16");
        await using var textual = await target.ClientAsync("guidFormat=Char36");
        string padded = await CreateAsync(db, "id BINARY(20)"), table = await CreateAsync(db, "id BINARY(16)");

        await Assert.ThrowsAsync<MySqlBulkException>(() => db.BulkInsertAsync(padded, new[] { new { Id } }));
        await Assert.ThrowsAsync<MySqlBulkException>(() => textual.BulkInsertAsync(table, new[] { new { Id } }));
        await swapping.BulkInsertAsync(table, new[] { new { Id } });

        (await swapping.ScalarAsync<Guid>($"SELECT id FROM {Sql.Name(table)}")).Should().Be(Id);
    }

    private static async Task<string> CreateAsync(MySqlExecutor db, string columns) => (await db.TableAsync(columns)).ToString().Trim('`');
}
