using System.Text;

namespace Reactive.MySql.Values.Text;

/// <summary>Every character set of MySQL and MariaDB, by name and by collation id.</summary>
internal static class CharacterSetCatalog
{
    // MariaDB numbers a NO PAD collation as its padding twin plus this.
    private const int NoPadOffset = 1024;

    // Each set with its collation ids (a range includes its end) and the names that Java and IANA give it.
    private static readonly (CharacterSet Set, Range[] Ids, string Aliases)[] Entries =
    [
        (CharacterSet.Utf8mb4, [45..46, 224..247, 255..323, 608..611, 2304..2559], "utf8"),
        (CharacterSet.Binary, [63..63], ""),
        (new("utf8mb3", 33, 3, bad => new BasicPlaneEncoding("utf8mb3", CreateUtf8(bad))),
            [33..33, 76..76, 83..83, 192..215, 223..223, 576..579, 2048..2303], ""),
        (new("ucs2", 35, 2, bad => new BasicPlaneEncoding("ucs2", Create(1201, bad)), false),
            [35..35, 90..90, 128..151, 159..159, 640..643, 2560..2815], "unicodebig"),
        (new("utf16", 54, 4, bad => Create(1201, bad), false), [54..55, 101..124, 672..675, 2816..3071], "utf16be"),
        (new("utf16le", 56, 4, bad => Create(1200, bad), false), [56..56, 62..62], ""),
        (new("utf32", 60, 4, bad => Create(12001, bad), false), [60..61, 160..183, 736..739, 3072..3327], "utf32be"),
        (new("gb18030", 248, 4, bad => new Gb18030Encoding(bad)), [248..250], ""),
        MultiByte("big5", 950, CodePageCorrections.Big5, 2, [1, 84], "ms950 cp950"),
        MultiByte("cp932", 932, CodePageCorrections.Cp932, 2, [95, 96], "windows31j ms932"),
        MultiByte("eucjpms", 51932, CodePageCorrections.Eucjpms, 3, [97, 98], "eucjpsolaris"),
        MultiByte("euckr", 949, CodePageCorrections.Euckr, 2, [19, 85], "ms949 cp949"),
        MultiByte("gb2312", 20936, CodePageCorrections.Gb2312, 2, [24, 86], "euccn"),
        MultiByte("gbk", 936, CodePageCorrections.Gbk, 2, [28, 87], "ms936 cp936"),
        MultiByte("sjis", 932, CodePageCorrections.Sjis, 2, [13, 88], "shiftjis cp943"),
        MultiByte("ujis", 51932, CodePageCorrections.Ujis, 3, [12, 91], "eucjp"),
        SingleByte("armscii8", SingleByteTables.Armscii8, [32, 64]),
        SingleByte("ascii", "", [11, 65], "usascii"),
        SingleByte("cp1250", SingleByteTables.Cp1250, [26, 34, 44, 66, 99], "windows1250"),
        SingleByte("cp1251", SingleByteTables.Cp1251, [51, 14, 23, 50, 52], "windows1251"),
        SingleByte("cp1256", SingleByteTables.Cp1256, [57, 67], "windows1256"),
        SingleByte("cp1257", SingleByteTables.Cp1257, [59, 29, 58], "windows1257"),
        SingleByte("cp850", SingleByteTables.Cp850, [4, 80], "ibm850"),
        SingleByte("cp852", SingleByteTables.Cp852, [40, 81], "ibm852"),
        SingleByte("cp866", SingleByteTables.Cp866, [36, 68], "ibm866"),
        SingleByte("dec8", SingleByteTables.Dec8, [3, 69]),
        SingleByte("geostd8", SingleByteTables.Geostd8, [92, 93]),
        SingleByte("greek", SingleByteTables.Greek, [25, 70], "iso88597"),
        SingleByte("hebrew", SingleByteTables.Hebrew, [16, 71], "iso88598"),
        SingleByte("hp8", SingleByteTables.Hp8, [6, 72]),
        SingleByte("keybcs2", SingleByteTables.Keybcs2, [37, 73]),
        SingleByte("koi8r", SingleByteTables.Koi8r, [7, 74]),
        SingleByte("koi8u", SingleByteTables.Koi8u, [22, 75]),
        SingleByte("latin1", SingleByteTables.Latin1, [8, 5, 15, 31, 47, 48, 49, 94], "cp1252 windows1252 iso88591"),
        SingleByte("latin2", SingleByteTables.Latin2, [9, 2, 21, 27, 77], "iso88592"),
        SingleByte("latin5", SingleByteTables.Latin5, [30, 78], "iso88599"),
        SingleByte("latin7", SingleByteTables.Latin7, [41, 20, 42, 79], "iso885913"),
        SingleByte("macce", SingleByteTables.Macce, [38, 43], "maccentraleurope"),
        SingleByte("macroman", SingleByteTables.Macroman, [39, 53], "macintosh"),
        SingleByte("tis620", SingleByteTables.Tis620, [18, 89]),
        (new("swe7", 10, 1, bad => new SingleByteEncoding("swe7", SingleByteTables.Swe7, bad), false), [10..10, 82..82], ""),
    ];

    private static readonly CharacterSet?[] ByCollation = IndexCollations();

    public static IEnumerable<CharacterSet> All => Entries.Select(entry => entry.Set);

    public static CharacterSet? FromCollation(int id)
    {
        if (id is > NoPadOffset and < 2 * NoPadOffset)
            id -= NoPadOffset;

        return (uint)id < (uint)ByCollation.Length ? ByCollation[id] : null;
    }

    /// <summary>"utf8" gives utf8mb4, which is what Java means by it and includes what old servers mean.</summary>
    public static CharacterSet? FromName(string name)
    {
        string key = name.Trim().Replace("-", "").Replace("_", "").ToLowerInvariant();
        if (key.Length == 0)
            return null;

        return Array.Find(Entries, entry => entry.Set.Name == key).Set
            ?? Array.Find(Entries, entry => entry.Aliases.Split(' ').Contains(key)).Set;
    }

    public static Encoding CreateUtf8(DecoderFallback badBytes) => Create(Encoding.UTF8.CodePage, badBytes);

    private static Encoding Create(int unicodeCodePage, DecoderFallback badBytes) =>
        Encoding.GetEncoding(unicodeCodePage, EncoderFallback.ExceptionFallback, badBytes);

    private static (CharacterSet, Range[], string) MultiByte(
        string name, int codePage, string corrections, int maxBytes, int[] ids, string aliases) =>
        (new(name, ids[0], maxBytes, bad => new DoubleByteEncoding(name, codePage, corrections, bad)),
            Array.ConvertAll(ids, id => id..id), aliases);

    private static (CharacterSet, Range[], string) SingleByte(string name, string upperHalf, int[] ids, string aliases = "") =>
        (new(name, ids[0], 1, bad => new SingleByteEncoding(name, SingleByteTables.Ascii + upperHalf, bad)),
            Array.ConvertAll(ids, id => id..id), aliases);

    private static CharacterSet?[] IndexCollations()
    {
        var sets = new CharacterSet?[3328];
        foreach ((CharacterSet set, Range[] ids, _) in Entries)
        {
            foreach (Range range in ids)
                Array.Fill(sets, set, range.Start.Value, range.End.Value - range.Start.Value + 1);
        }

        return sets;
    }
}
