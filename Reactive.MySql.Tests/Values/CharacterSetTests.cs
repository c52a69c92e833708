using System.Text;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Text;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public class CharacterSetTests
{
    [TestMethod]
    [DataRow("UTF-8", "utf8mb4")]
    [DataRow("utf8mb3", "utf8mb3")]
    [DataRow("ISO8859_1", "latin1")]
    [DataRow("Cp1252", "latin1")]
    [DataRow("Shift_JIS", "sjis")]
    [DataRow("WINDOWS-31J", "cp932")]
    [DataRow("EUC_KR", "euckr")]
    [DataRow("US-ASCII", "ascii")]
    [DataRow("klingon", null)]
    [DataRow("", null)]
    public void Java_and_server_names_are_known(string name, string? expected) => (CharacterSet.FromName(name)?.Name).Should().Be(expected);

    [TestMethod]
    public void No_other_character_is_written_as_one_that_SQL_gives_a_meaning()
    {
        foreach (CharacterSet set in CharacterSetCatalog.All.Where(set => set.IsUsableAsClient))
        {
            // Best-fit tables turn these into quotes and backslashes.
            foreach (char lookalike in "¥₩´¨ʹʺʼˈˋ‘’“”′″∖＇＂＼｀\u0300\u0301\u030E")
            {
                byte[] bytes;
                try
                {
                    bytes = set.Encoding.GetBytes([lookalike]);
                }
                catch (EncoderFallbackException)
                {
                    continue;
                }

                bytes[0].Should().BeGreaterThan(127, "{0} wrote U+{1:X4}", set, (int)lookalike);
                set.TryDecode(bytes).Should().Be(lookalike.ToString());
            }
        }
    }

    [TestMethod]
    [DataRow("sjis", "815F8160", "\\\u301C")]
    [DataRow("cp932", "815F8160", "\uFF3C\uFF5E")]
    [DataRow("gb18030", "A8BC", "\u1E3F")]
    [DataRow("latin1", "8081", "€\u0081")]
    [DataRow("sjis", "95", null)]
    [DataRow("ujis", "8FB0A1", null)]
    [DataRow("cp1250", "81", null)]
    public void Bytes_decode_as_on_the_server_or_not_at_all(string name, string hex, string? expected) =>
        CharacterSet.FromName(name)!.TryDecode(Convert.FromHexString(hex)).Should().Be(expected);

    [TestMethod]
    public void Code_pages_are_not_registered_for_the_whole_process()
    {
        CharacterSet.FromName("gbk")!.TryDecode([0xD6, 0xD0]).Should().Be("中");

        Encoding.GetEncodings().Select(encoding => encoding.CodePage).Should().NotContain(936);
    }

    [TestMethod]
    public void Names_and_messages_survive_bad_bytes() => CharacterSet.Utf8mb4.Encoding.GetString([0x41, 0xFF]).Should().Be("A\uFFFD");
}
