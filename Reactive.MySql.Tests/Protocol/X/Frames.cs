using System.Text;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Compression;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Tests.Protocol.X;

/// <summary>A server's frames, spelled out in bytes so that they do not depend on the driver's own message definitions.</summary>
internal static class Frames
{
    public static readonly byte[] Ok = Of(0);
    public static readonly byte[] Hello = Of(11, "08051a00");
    public static readonly byte[] EndOfRows = Of(14);
    public static readonly byte[] Suspended = Of(15);
    public static readonly byte[] MoreResults = Of(16);
    public static readonly byte[] Done = Of(17);
    public static readonly byte[] OutParametersFollow = Of(18);

    public static byte[] Of(byte type, string hex = "") => Of(type, Convert.FromHexString(hex));

    public static byte[] Of(byte type, byte[] body) => [.. BitConverter.GetBytes(body.Length + 1), type, .. body];

    public static byte[] Join(params byte[][] frames) => [.. frames.SelectMany(frame => frame)];

    public static byte[] Field(int number, byte[] bytes) => [(byte)((number << 3) | 2), .. Varint(bytes.Length), .. bytes];

    public static byte[] Field(int number, string text) => Field(number, Encoding.UTF8.GetBytes(text));

    public static byte[] Field(int number, long value) => [(byte)(number << 3), .. Varint(value)];

    /// <summary>A column of unsigned integers.</summary>
    public static byte[] Column(string name) => Of(12, Join(Field(1, 2), Field(2, name)));

    public static byte[] Row(long value) => Of(13, Field(1, Varint(value)));

    public static byte[] Error(int number, string text, bool isFatal = false) => Of(1, Join(Field(1, isFatal ? 1 : 0), Field(2, number), Field(3, text), Field(4, "HY000")));

    public static byte[] Affected(long rows) => Of(11, Join(Field(1, 3), Field(2, 2), Field(3, Join(Field(1, 4), Field(2, Join(Field(1, 2), Field(3, rows)))))));

    public static byte[] Compressed(Codec codec, byte[] frames, long? size = null) => Of(19, Join(Field(1, size ?? frames.Length), Field(4, codec.Compress(frames))));

    public static XProtocol Protocol(string options = "", MySqlCompression? compression = null)
    {
        var protocol = new XProtocol(MySqlOptions.Parse($"mysqlx://user:secret@localhost/db?{options}"));
        protocol.Framing.Codec = compression is { } algorithm ? new Codec(algorithm) : null;
        return protocol;
    }

    public static Exchange Begin(this XProtocol protocol, Sql sql, IResultSink sink) => protocol.Execute(SqlBinder.Bind(sql), sink);

    private static byte[] Varint(long value) => value < 0x80 ? [(byte)value] : [(byte)(value | 0x80), .. Varint(value >> 7)];
}
