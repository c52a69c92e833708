using System.Text;
using System.Text.Json.Nodes;
using CsCheck;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Tests.Protocol.Binlog;

/// <summary>Random documents in MySQL's stored form, with two-byte and four-byte offsets.</summary>
[TestClass, TestCategory("Unit")]
public sealed class BinaryJsonFuzzTests
{
    private static readonly Gen<string> Text = Gen.String[Gen.Char["ab \"\\/\n\u0001é€"], 0, 12];

    private static readonly Gen<Value> Scalar = Gen.OneOf(
        Gen.Int[0, 2].Select(literal => new Value(4, [(byte)literal], literal == 0 ? null : literal == 1)),
        Gen.Short.Select(number => new Value(5, BitConverter.GetBytes(number), number)),
        Gen.UShort.Select(number => new Value(6, BitConverter.GetBytes(number), number)),
        Gen.Int.Select(number => new Value(7, BitConverter.GetBytes(number), number)),
        Gen.UInt.Select(number => new Value(8, BitConverter.GetBytes(number), number)),
        Gen.Long.Select(number => new Value(9, BitConverter.GetBytes(number), number)),
        Gen.ULong.Select(number => new Value(10, BitConverter.GetBytes(number), number)),
        Gen.Double.Where(double.IsFinite).Select(number => new Value(11, BitConverter.GetBytes(number), number)),
        Text.Select(text => new Value(12, [(byte)Encoding.UTF8.GetByteCount(text), .. Encoding.UTF8.GetBytes(text)], text)));

    private static readonly Gen<Value> Document = Nested(3);

    [TestMethod]
    public void Any_document_is_printed_as_the_JSON_that_it_holds() => Document.Sample(document =>
    {
        string printed = Print([document.Tag, .. document.Bytes]);
        JsonNode.DeepEquals(JsonNode.Parse(printed), JsonNode.Parse(document.Json?.ToJsonString() ?? "null")).Should().BeTrue(printed);
    }, iter: 2000);

    [TestMethod]
    public void A_damaged_document_gives_text_or_a_protocol_error()
    {
        int refused = 0;
        Gen.Select(Document, Gen.Select(Gen.Int[0, 9999], Gen.OneOf(Gen.Byte, Gen.Byte[0, 15])).Array[1, 3], Gen.Int[0, 9999]).Sample((document, edits, length) =>
        {
            byte[] bytes = [document.Tag, .. document.Bytes];
            foreach ((int at, byte value) in edits)
                bytes[at % bytes.Length] = value;
            try
            {
                Print(length < 1000 ? bytes[..(length % bytes.Length)] : bytes).Should().NotBeEmpty();
            }
            catch (MySqlProtocolException)
            {
                refused++;
            }
        }, iter: 5000);

        refused.Should().BeGreaterThan(500);
    }

    private static string Print(byte[] document)
    {
        var output = new OutputBuffer();
        BinaryJson.Print(document, output);
        return Encoding.UTF8.GetString(output.Written);
    }

    private static Gen<Value> Nested(int depth) => depth == 0
        ? Scalar
        : Gen.OneOf(Scalar, Gen.Select(Gen.Select(Text, Nested(depth - 1)).Array[0, 4], Gen.Bool, Gen.Bool, Container));

    private static Value Container((string Key, Value Value)[] members, bool isArray, bool isLarge)
    {
        members = [.. members.DistinctBy(member => member.Key)];
        int width = isLarge ? 4 : 2;
        int start = (2 * width) + (members.Length * (1 + width + (isArray ? 0 : width + 2)));
        List<byte> entries = [], rest = [];
        byte[] Number(int number) => BitConverter.GetBytes(number)[..width];

        foreach (byte[] key in isArray ? [] : members.Select(member => Encoding.UTF8.GetBytes(member.Key)))
        {
            entries.AddRange([.. Number(start + rest.Count), (byte)key.Length, 0]);
            rest.AddRange(key);
        }

        foreach ((_, Value value) in members)
        {
            bool isInline = value.Tag is 4 or 5 or 6 || (isLarge && value.Tag is 7 or 8);
            entries.AddRange([value.Tag, .. isInline ? value.Bytes.Concat(new byte[width]).Take(width) : Number(start + rest.Count)]);
            rest.AddRange(isInline ? [] : value.Bytes);
        }

        JsonNode json = isArray
            ? new JsonArray([.. members.Select(member => member.Value.Json)])
            : new JsonObject(members.Select(member => KeyValuePair.Create(member.Key, member.Value.Json)));
        return new Value((byte)((isArray ? 2 : 0) + (isLarge ? 1 : 0)), [.. Number(members.Length), .. Number(start + rest.Count), .. entries, .. rest], json);
    }

    private sealed record Value(byte Tag, byte[] Bytes, JsonNode Json);
}
