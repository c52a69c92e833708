using Reactive.MySql.Tests.Support;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Text;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public class ServerCharacterSetTests
{
    // MySQL 5.7 has only the old name of utf8mb3.
    private static Sql SetName => $"IF(character_set_name = 'utf8', 'utf8mb3', character_set_name)";

    [TestMethod]
    public async Task A_custom_collation_is_an_error_until_detectCustomCollations_looks_it_up()
    {
        // On MariaDB, 1029 is a collation of latin1.
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        await File.WriteAllTextAsync(Path.Combine(folder.FullName, "Index.xml"), """
            <charsets><charset name="utf8mb4">
              <collation name="utf8mb4_own_ci" id="1029"><rules><reset>a</reset><i>b</i></rules></collation>
            </charset></charsets>
            """);
        await using (var server = await Sandbox.SandboxServer.StartMySqlAsync(new() { Arguments = [$"--character-sets-dir={folder.FullName}"] }))
        {
            await using var unaware = MySqlClient.Create($"{server.Url}?characterSetResults=null");
            await using var aware = MySqlClient.Create($"{server.Url}?characterSetResults=null&detectCustomCollations=true");
            Sql query = $"SELECT 'é' COLLATE utf8mb4_own_ci";

            await unaware.Awaiting(db => db.ScalarAsync<string>(query)).Should().ThrowAsync<InvalidCastException>().WithMessage("*1029*detectCustomCollations*");
            (await aware.ScalarAsync<string>(query)).Should().Be("é");
        }

        folder.Delete(recursive: true);
    }

    [TestMethod]
    [TargetRow(Target.Binary, "collations")]
    [TargetRow(Target.MariaDb, "collation_character_set_applicability")]
    public async Task Every_collation_of_the_server_has_its_character_set(Target target, string table)
    {
        await using var db = await ValueSession.OpenAsync(target);

        var collations = await db.Session.Query<(int Id, string Name, int MaxBytes)>($"""
            SELECT id, {SetName}, maxlen
            FROM information_schema.{Sql.Name(table)} JOIN information_schema.character_sets USING (character_set_name)
            """).ToListAsync();

        collations.Should().HaveCountGreaterThan(target.Has(Feature.Collations0900) ? 250 : 200);
        collations
            .Where(row =>
                CharacterSet.FromCollation(row.Id) is not { } set || (set.Name, set.MaxBytesPerCharacter) != (row.Name, row.MaxBytes))
            .Should().BeEmpty();
    }

    [TestMethod]
    [OnTargets(Except = [Target.X])]
    public async Task Every_character_set_decodes_unconverted_text_as_the_server_does(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target, "characterSetResults=null");
        foreach (CharacterSet set in await GetCharacterSetsAsync(db))
        {
            byte[] assigned =
                [.. Enumerable.Range(0, 256).Select(code => (byte)code).Where(code => set.Encoding.GetString([code]) != "\uFFFD")];
            string source = set.MaxBytesPerCharacter == 1 ? $"X'{Convert.ToHexString(assigned)}'" : "'aЖ表中カ한😀'";
            string text = $"CONVERT({source} USING {set})";
            Row row = await db.RowAsync($"SELECT {text} AS own, CONVERT({text} USING utf8mb4) AS unicode");

            row.Columns[0].CharacterSet.Should().BeSameAs(set);
            row.Get<string>(0).Should().Be(row.Get<string>(1), set.Name);
        }
    }

    [TestMethod]
    [OnTargets(Except = [Target.X])]
    public async Task Every_client_character_set_sends_its_characters_and_refuses_others(Target target)
    {
        await using var unicode = await ValueSession.OpenAsync(target);
        foreach (CharacterSet set in (await GetCharacterSetsAsync(unicode)).Where(set => set.IsUsableAsClient))
        {
            Row supported = await unicode.RowAsync($"SELECT CONVERT(CONVERT('aЖαאبกԱა表中한' USING {set}) USING utf8mb4)");
            string text = supported.Get<string>(0).Replace("?", "") + (set.Name == "latin1" ? "é€" : "");
            await using var db = await ValueSession.OpenAsync(target, $"characterEncoding={set}");

            (await db.RowAsync("SELECT HEX(CONVERT(? USING utf8mb4))", text))[0]
                .Should().Be(Convert.ToHexString(System.Text.Encoding.UTF8.GetBytes(text)), set.Name);
            if (set.MaxBytesPerCharacter < 4)
                await db.Awaiting(d => d.RowAsync("SELECT ?", "😀"))
                    .Should().ThrowAsync<ArgumentException>().WithMessage($"*{set} lacks*", set.Name);
        }
    }

    [TestMethod]
    [OnTargets(Target.Binary, Target.MariaDb)]
    public async Task East_Asian_sets_agree_with_the_server_on_every_character(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        List<CharacterSet> sets = await GetCharacterSetsAsync(db);
        foreach (CharacterSet set in sets.Where(set => set is { IsUtf8: false, IsUsableAsClient: true, MaxBytesPerCharacter: > 1 }))
        {
            IEnumerable<byte[]> codes = Enumerable.Range(0x8100, 0x7F00).Select(code => new[] { (byte)(code >> 8), (byte)code });
            byte[] known = [.. codes.Where(code => IsOneCharacter(set, code)).SelectMany(code => code)];
            string ours = set.TryDecode(known)!;

            Row row = await db.RowAsync($"SELECT CONVERT(CONVERT(? USING {set}) USING utf8mb4)", set.Encoding.GetBytes(ours));

            row.Get<string>(0).Zip(ours).Where(pair => pair.First != pair.Second).Should().BeEmpty(set.Name);
            row.Get<string>(0).Length.Should().Be(known.Length / 2).And.BeGreaterThan(6000);
        }

        static bool IsOneCharacter(CharacterSet set, byte[] code) => set.Encoding.GetString(code) is [not '\uFFFD'];
    }

    [TestMethod, OnTargets(Target.Binary, Needs = Feature.Collations0900)]
    public async Task A_collation_above_255_is_the_connections(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target, "connectionCollation=utf8mb4_0900_bin");

        (await db.RowAsync("SELECT @@collation_connection, ?", "é😀")).As<(string, string)>().Should().Be(("utf8mb4_0900_bin", "é😀"));
    }

    private static async Task<List<CharacterSet>> GetCharacterSetsAsync(ValueSession db)
    {
        List<string> names = await db.Session.Query<string>(
            $"SELECT {SetName} FROM information_schema.character_sets").ToListAsync();
        names.Should().HaveCountGreaterThan(35).And.BeSubsetOf(CharacterSetCatalog.All.Select(set => set.Name));
        return [.. CharacterSetCatalog.All.Where(set => set != CharacterSet.Binary && names.Contains(set.Name))];
    }
}
