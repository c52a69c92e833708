namespace Reactive.MySql.Values.Text;

/// <summary>Where the server's East Asian character sets differ from the .NET code pages nearest to them.</summary>
/// <remarks>
/// In hexadecimal: "8160=301C" gives a code another character, "C6A1-C6A3=3041" gives consecutive codes consecutive
/// characters, and a code or range on its own has no characters.
/// </remarks>
internal static class CodePageCorrections
{
    public const string Big5 =
        "80-A0FE A145=2022 A14E=FF64 A15A A1C2=203E A1C3 A1C5 A1E3=223C A1F2=2641 A1F3=2609 A1FE-A240 A241=FF0F A242=FF3C A244=A5 "
        + "A246-A247=A2 A2A4=2550 A2A5=255E A2A6=256A A2A7=2561 A3E1 C6A1=30FE C6A2-C6A3=309D C6A4=3005 C6A5-C6F7=3041 "
        + "C6F8-C6FE=30A1 C740-C77E=30A8 C7A1-C7B0=30E7 C7B1-C7B2=414 C7B3=401 C7B4-C7BA=416 C7BB-C7CD=423 C7CE=451 C7CF-C7E8=436 "
        + "C7E9-C7F2=2460 C7F3-C7FC=2474 C7FD-C8FE F9DD-FEFE";

    public const string Cp932 =
        "80-A0 FD-FF";

    public const string Sjis =
        "80-A0 FD-FF 815F=5C 8160=301C 8161=2016 817C=2212 8191-8192=A2 81CA=AC 8740-8799 F040-FC4B";

    public const string Eucjpms =
        "80-FF F5A1-F5FE=E000 F6A1-F6FE=E05E F7A1-F7FE=E0BC F8A1-F8FE=E11A F9A1-F9FE=E178 FAA1-FAFE=E1D6 FBA1-FBFE=E234 "
        + "FCA1-FCFE=E292 FDA1-FDFE=E2F0 FEA1-FEFE=E34E";

    public const string Ujis =
        "80-FF A1C0=5C A1C1=301C A1C2=2016 A1DD=2212 A1F1-A1F2=A2 A2CC=AC ADA1-ADF9 F5A1-F5FE=E000 F6A1-F6FE=E05E F7A1-F7FE=E0BC "
        + "F8A1-F8FE=E11A F9A1-F9FE=E178 FAA1-FAFE=E1D6 FBA1-FBFE=E234 FCA1-FCFE=E292 FDA1-FDFE=E2F0 FEA1-FEFE=E34E";

    public const string Euckr =
        "80-FF C9A1-C9FE FEA1-FEFE";

    public const string Gb2312 =
        "80-FF A1AC=2016";

    public const string Gbk =
        "80-FF A140-A1A0 A240-A2A0 A2AB-A2B0 A2E3-A2E4 A2EF-A2F0 A2FD-A3A0 A440-A4A0 A4F4-A5A0 A5F7-A6A0 A6B9-A6C0 A6D9-A6DF "
        + "A6EC-A6ED A6F3 A6F6-A7A0 A7C2-A7D0 A7F2-A7FE A896-A8A0 A8BC A8BF A8C1-A8C4 A8EA-A8FE A958 A95B A95D-A95F A989-A995 "
        + "A997-A9A3 A9F0-A9FE AAA1-AAFE ABA1-ABFE ACA1-ACFE ADA1-ADFE AEA1-AEFE AFA1-AFFE D7FA-D7FE F8A1-F8FE F9A1-F9FE FAA1-FAFE "
        + "FBA1-FBFE FCA1-FCFE FDA1-FDFE FE50-FEFE";
}
