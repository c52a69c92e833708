using System.Text;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Reliability;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>A string that is written into SQL stays that string.</summary>
[TestClass]
public sealed class HostileStringTests
{
    private static readonly string[] Pieces =
        ["'", "''", "\"", "`", "\\", "\\'", "\\\\", "\0", "\n", "\u001a", ";", "?", "-- ", "#", "/*", "*/", "/*!", "%", "_", "@a", "{", " OR 1=1", "); DO 1; --", "a"];

    // In each of these sets, the second byte of the first character is that of a backslash.
    private static readonly (string Name, string[] Letters)[] CharacterSets =
    [
        ("utf8mb4", ["é", "😀", "ʼ", "＇"]), ("latin1", ["é", "¿"]), ("gbk", ["縗", "中"]), ("gb18030", ["縗", "😀"]), ("big5", ["功", "中"]),
        ("sjis", ["表", "ソ"]), ("cp932", ["表", "能"]), ("euckr", ["한"]), ("ujis", ["表"]),
    ];

    [TestMethod, OnTargets]
    public async Task In_every_place_under_every_sql_mode_and_character_set(Target target)
    {
        var random = new Random(FaultPlan.Seed);
        string[] modes = ["", "NO_BACKSLASH_ESCAPES", "ANSI", "ANSI,NO_BACKSLASH_ESCAPES", .. target.IsMariaDb() ? ["EMPTY_STRING_IS_NULL", "ORACLE"] : (string[])[]];

        // The X Protocol has only UTF-8, and MariaDB lacks gb18030.
        foreach ((string name, string[] letters) in CharacterSets.Take(target == Target.X ? 1 : CharacterSets.Length)
            .Where(set => set.Name != "gb18030" || !target.IsMariaDb()))
        {
            await using MySqlConnection ado = await target.ConnectAsync($"characterEncoding={name}");
            MySqlSession db = ado.Session;
            string table = ado.Table("id INT PRIMARY KEY, s VARCHAR(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin");
            Sql t = Sql.Name(table);
            string[] pieces = [.. Pieces, .. letters, .. letters, .. letters.Select(letter => letter + "'"), .. letters.Select(letter => letter + "\\")];
            foreach (string mode in modes)
            {
                await db.ExecuteAsync($"SET sql_mode = {mode}");
                for (int i = FaultPlan.IsLong ? 200 : 6; i > 0; i--)
                {
                    string s = string.Concat(random.GetItems(pieces, random.Next(1, 7)));
                    string hex = Convert.ToHexString(Encoding.UTF8.GetBytes(s));
                    string because = $"of {hex} in {name} under '{mode}'";

                    ado.Command($"DELETE FROM {table}; INSERT INTO {table} VALUES (1, @s), (2, CONCAT(@s)); SELECT HEX(s) FROM {table}", ("s", s))
                        .ExecuteReader().Dump().Should().Be($"{hex} {hex}", because);
                    await db.ExecuteAsync($"UPDATE {t} SET s = COALESCE(NULL, {s}) WHERE id = 1");
                    (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t} WHERE s = {s} AND s IN ({s}, {s}) AND HEX(s) = {hex}")).Should().Be(2, because);
                    (await db.Query<(string, string)>($"SELECT HEX(CONVERT({s} USING utf8mb4)), {"after"}").SingleAsync()).Should().Be((hex, "after"), because);
                }
            }
        }
    }

    [TestMethod, OnTargets(Except = [Target.X])]
    public async Task Also_where_an_earlier_statement_of_the_text_changes_the_mode(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("allowMultiQueries=true");
        await using MySqlSession session = await db.OpenSessionAsync();
        const string Value = @"\', @b = 1 -- \";

        foreach (string mode in new[] { "NO_BACKSLASH_ESCAPES", "" })
        {
            await session.ExecuteAsync($"SET sql_mode = {mode}; SET @a = {Value}");
            (await session.ScalarAsync<string>($"SELECT CONCAT(@a, IFNULL(@b, ''))")).Should().Be(Value);
        }
    }
}
