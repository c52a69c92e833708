using Reactive.MySql.Tests.Support;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Text;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public sealed class SingleByteTablesTests
{
    private static readonly byte[] EveryByte = [.. Enumerable.Range(0, 256).Select(code => (byte)code)];

    private static IEnumerable<CharacterSet> Sets =>
        CharacterSetCatalog.All.Where(set => set.MaxBytesPerCharacter == 1 && set != CharacterSet.Binary);

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Every_byte_is_the_servers_character_or_has_none_there_either(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        foreach (CharacterSet set in Sets)
        {
            // Each byte goes alone, since a server gives NULL for a whole string that has one without a character.
            IEnumerable<string> columns = EveryByte.Select(code => $"CONVERT(CONVERT(X'{code:X2}' USING {set}) USING utf8mb4)");
            Row row = await db.RowAsync($"SELECT {string.Join(", ", columns)}");

            IEnumerable<string> theirs = EveryByte.Select(
                code => row.Get<string>(code) is var text && (text == "\uFFFD" || (text == "?" && code != '?')) ? null : text);
            EveryByte.Select(code => set.TryDecode([code])).Should().Equal(theirs, set.Name);
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Every_character_is_sent_as_the_byte_that_the_server_gives_it(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        foreach (CharacterSet set in Sets)
        {
            string characters = string.Concat(EveryByte.Select(code => set.TryDecode([code])));

            Row row = await db.RowAsync($"SELECT CAST(CONVERT(? USING {set}) AS BINARY)", characters);

            set.Encoding.GetBytes(characters).Should().Equal(row.Get<byte[]>(0), set.Name);
        }
    }
}
