using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>MySQL drops the fraction of a binary time parameter that it stores in a text column, but not of one sent as text.</summary>
internal static class FractionalTimes
{
    /// <summary>Whether a parameter's definition, from the reply to a prepare, says that the server will store it as text.</summary>
    public static bool IsStoredAsText(ReadOnlySpan<byte> definition, SqlTraits traits, ServerInfo server)
    {
        // Only MySQL 8.0.22 and later work out the types of parameters. The type is the sixth byte from the end.
        const byte VarChar = 15, TinyBlob = 249, FixedString = 254;
        bool mayStore = traits.HasFlag(SqlTraits.Change | SqlTraits.MayWrite);
        return mayStore && server is { IsMariaDb: false, Version: >= 80022 }
            && definition is [.., VarChar or (>= TinyBlob and <= FixedString), _, _, _, _, _];
    }

    /// <summary>The arguments, with text in place of each time among <paramref name="textParameters"/>.</summary>
    public static BoundValue[] Protect(BoundValue[] arguments, List<int> textParameters, ValueContext context)
    {
        BoundValue[] result = arguments;
        Span<byte> buffer = stackalloc byte[TextValueWriter.MaxFormattedLength];
        foreach (int i in textParameters)
        {
            if (arguments[i].Kind is not (BoundKind.DateTime or BoundKind.DateTimeOffset or BoundKind.Time))
                continue;

            result = result == arguments ? [.. arguments] : result;
            result[i] = BoundValue.From(Encoding.ASCII.GetString(TextValueWriter.GetBytes(arguments[i], buffer, context)));
        }

        return result;
    }
}
