using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>
/// Applies the edits of a partial JSON update to the printed old value, which keeps the server's spelling of all the rest.
/// </summary>
internal static partial class JsonDiffs
{
    private const int SeparatorLength = 2;

    private enum Operation : byte
    {
        Replace,
        Insert,
        Remove,
    }

    public static byte[] Apply(byte[] text, ReadOnlySpan<byte> diffs)
    {
        var reader = new PayloadReader(diffs);
        var value = new OutputBuffer();
        while (!reader.IsAtEnd)
        {
            var operation = (Operation)reader.ReadByte();
            Match path = Path().Match(Encoding.UTF8.GetString(reader.ReadLengthEncodedBytes()));
            if (operation > Operation.Remove || !path.Success)
                throw Malformed();
            if (operation != Operation.Remove)
                BinaryJson.Print(reader.ReadLengthEncodedBytes(), value);
            text = Apply(text, operation, [.. path.Groups["step"].Captures.Select(step => step.Value)], value.Written);
            value.Clear();
        }

        return text;
    }

    [GeneratedRegex("""\A\$(?<step>\.(?>"(?:[^"\\]|\\.)*"|[^.\["]+)|\[(?:[0-9]{1,10}|last(?:-[0-9]{1,10})?)\])*\z""")]
    private static partial Regex Path();

    private static MySqlProtocolException Malformed(Exception? cause = null) => BinlogEvent.Malformed("partial JSON update", cause);

    private static byte[] Apply(byte[] text, Operation operation, string[] steps, ReadOnlySpan<byte> value)
    {
        var target = new Member(0, 0, text.Length);
        for (int i = 0; i < steps.Length; i++)
        {
            // A path may treat any other value as an array of one.
            bool isKey = steps[i][0] == '.';
            if (text[target.ValueStart] != (isKey ? '{' : '['))
            {
                if (isKey || ParseIndex(steps[i], 1) != 0)
                    throw Malformed();
                continue;
            }

            List<Member> members = Split(text, target);
            byte[]? key = isKey ? ParseKey(steps[i]) : null;
            (int index, bool exists) = key is null ? FindIndex(steps[i], members.Count) : FindKey(text, members, key);
            if (i == steps.Length - 1 && operation == Operation.Insert && !(isKey && exists))
                return Insert(text, target, members, index, key, value);
            if (!exists)
                throw Malformed();
            if (i == steps.Length - 1 && operation == Operation.Remove)
                return Remove(text, members, index);
            target = members[index];
        }

        return operation == Operation.Remove
            ? throw Malformed()
            : [.. text.AsSpan(0, target.ValueStart), .. value, .. text.AsSpan(target.End)];
    }

    private static byte[] Insert(byte[] text, Member container, List<Member> members, int index, byte[]? key, ReadOnlySpan<byte> value)
    {
        bool appends = index == members.Count;
        var added = new OutputBuffer();
        added.Append(appends && index > 0 ? ", "u8 : default);
        if (key is not null)
        {
            BinaryJson.PrintString(key, added);
            added.Append(": "u8);
        }

        added.Append(value);
        added.Append(appends ? default : ", "u8);
        int at = appends ? container.End - 1 : members[index].Start;
        byte[] result = [.. text.AsSpan(0, at), .. added.Written, .. text.AsSpan(at)];
        added.Clear();
        return result;
    }

    private static byte[] Remove(byte[] text, List<Member> members, int index)
    {
        int start = index > 0 ? members[index - 1].End : members[0].Start;
        int end = index == 0 && members.Count > 1 ? members[1].Start : members[index].End;
        return [.. text.AsSpan(0, start), .. text.AsSpan(end)];
    }

    private static (int Index, bool Exists) FindIndex(string step, int count)
    {
        long index = ParseIndex(step, count);
        return ((int)Math.Clamp(index, 0, count), index >= 0 && index < count);
    }

    private static byte[] ParseKey(string step)
    {
        byte[] key = Encoding.UTF8.GetBytes(step[1..]);
        return key[0] == '"' ? Unquote(key) : key;
    }

    private static long ParseIndex(string step, int count) => step == "[last]" ? count - 1
        : step[1] == 'l' ? count - 1 + long.Parse(step.AsSpan()[5..^1], CultureInfo.InvariantCulture)
        : long.Parse(step.AsSpan()[1..^1], CultureInfo.InvariantCulture);

    // The server orders keys by length, and then by their bytes.
    private static (int Index, bool Exists) FindKey(byte[] text, List<Member> members, byte[] key)
    {
        for (int i = 0; i < members.Count; i++)
        {
            byte[] other = Unquote(text.AsSpan(members[i].Start..(members[i].ValueStart - SeparatorLength)));
            int order = other.Length != key.Length ? other.Length - key.Length : other.AsSpan().SequenceCompareTo(key);
            if (order >= 0)
                return (i, order == 0);
        }

        return (members.Count, false);
    }

    private static byte[] Unquote(ReadOnlySpan<byte> quoted)
    {
        try
        {
            var reader = new Utf8JsonReader(quoted);
            reader.Read();
            return Encoding.UTF8.GetBytes(reader.GetString()!);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw Malformed(error);
        }
    }

    // The text is our own, so it is well formed and has one space after each comma and colon.
    private static List<Member> Split(byte[] text, Member container)
    {
        List<Member> members = [];
        int start = container.ValueStart + 1, valueStart = start, end = container.End - 1, depth = 0;
        bool inString = false;
        for (int i = start; i < end; i++)
        {
            char c = (char)text[i];
            if (c == '\\')
                i++;
            inString ^= c == '"';
            if (inString)
                continue;

            depth += c is '{' or '[' ? 1 : c is '}' or ']' ? -1 : 0;
            if (depth == 0 && c == ',')
                members.Add(new Member(start, valueStart, i));
            if (depth == 0 && c is ',' or ':')
                (start, valueStart) = (c == ',' ? i + SeparatorLength : start, i + SeparatorLength);
        }

        if (start < end)
            members.Add(new Member(start, valueStart, end));
        return members;
    }

    /// <summary>An array's element, or an object's key and value.</summary>
    private readonly record struct Member(int Start, int ValueStart, int End);
}
