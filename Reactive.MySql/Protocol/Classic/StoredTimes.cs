using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>MySQL drops the fraction of a binary time that it stores in a text column, but not of one that is sent as text.</summary>
internal static class StoredTimes
{
    /// <summary>Whether a parameter's definition, in the reply to a prepare, says that it will be stored as text.</summary>
    public static bool IsStoredAsText(ReadOnlySpan<byte> definition, SqlTraits traits, ServerInfo server) =>

        // Only MySQL 8.0.22 and later work out the types of parameters. The type is the sixth byte from the end.
        server is { IsMariaDb: false, Version: >= 80022 }
        && traits.HasFlag(SqlTraits.Change | SqlTraits.MayWrite)
        && definition is [.., TypeCodes.VarChar or (>= TypeCodes.TinyBlob and <= TypeCodes.String), _, _, _, _, _];

    /// <summary>The arguments as they are to be sent.</summary>
    public static BoundValue[] Fit(BoundValue[] arguments, bool[] isStoredAsText, ValueContext context)
    {
        BoundValue[] result = arguments;
        for (int i = 0; i < arguments.Length; i++)
        {
            if (!isStoredAsText[i] || arguments[i].Kind is not (BoundKind.DateTime or BoundKind.DateTimeOffset or BoundKind.Time))
                continue;

            result = result == arguments ? [.. arguments] : result;
            result[i] = AsText(arguments[i], context);
        }

        return result;
    }

    private static BoundValue AsText(in BoundValue time, ValueContext context) =>
        BoundValue.From(Encoding.ASCII.GetString(TextValueWriter.GetBytes(time, stackalloc byte[TextValueWriter.MaxFormattedLength], context)));
}
