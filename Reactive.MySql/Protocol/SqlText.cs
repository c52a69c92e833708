using System.Buffers;
using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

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

    /// <summary>Writes the statement with a literal in place of each placeholder, unless that has a marker.</summary>
    public static void WriteWithLiterals(
        IBufferWriter<byte> output, ParsedSql sql, BoundValue[] arguments, ValueContext context, string?[]? markers = null)
    {
        // The server reads each statement of a text under the sql_mode that the one before it has left.
        if (sql.Traits.HasFlag(SqlTraits.SeveralStatements | SqlTraits.ChangesSettings))
            context = context with { Strings = StringSyntax.Unknown };

        for (int i = 0; i < arguments.Length; i++)
        {
            string before = sql.Pieces[i];
            Write(output, before, context);
            if (markers?[i] is { } marker)
                Write(output, marker, context);
            else
                arguments[i].WriteLiteral(output, context, before is [.., char last] ? last : '?');
        }

        Write(output, arguments.Length == 0 ? sql.Text : sql.Pieces[^1], context);
    }
}
