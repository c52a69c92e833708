using System.Buffers;
using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Encodes SQL in the session's character set.</summary>
internal static class SqlText
{
    public static void Write(IBufferWriter<byte> output, string text, ValueContext context)
    {
        try
        {
            context.ClientCharacterSet.Encoding.GetBytes(text, output);
        }
        catch (EncoderFallbackException error)
        {
            throw new ArgumentException(
                $"The SQL holds a character that the connection's character set, {context.ClientCharacterSet.Name}, cannot encode. "
                + "Use characterEncoding=utf8mb4 and well-formed text.",
                error);
        }
    }

    /// <summary>Writes the statement with a literal in place of each placeholder.</summary>
    public static void WriteWithLiterals(IBufferWriter<byte> output, ParsedSql sql, BoundValue[] arguments, ValueContext context)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            Write(output, sql.Pieces[i], context);
            arguments[i].WriteLiteral(output, context, sql.Pieces[i] is [.., char last] ? last : '?');
        }

        Write(output, arguments.Length == 0 ? sql.Text : sql.Pieces[^1], context);
    }
}
