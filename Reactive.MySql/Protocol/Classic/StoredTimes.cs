using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>MySQL drops the fraction of a binary time that it stores in a text column, but not of one that is sent as text.</summary>
internal static class StoredTimes
{
    /// <summary>The arguments as they are to be sent, given the types that the server derived for them.</summary>
    public static BoundValue[] Fit(in Statement statement, byte?[] types, ValueContext context)
    {
        BoundValue[] arguments = statement.Arguments, result = arguments;
        if (!statement.Traits.HasFlag(SqlTraits.Change | SqlTraits.MayWrite))
            return result;

        for (int i = 0; i < arguments.Length; i++)
        {
            if (types[i] is not (TypeCodes.VarChar or (>= TypeCodes.TinyBlob and <= TypeCodes.String))
                || arguments[i].Kind is not (BoundKind.DateTime or BoundKind.DateTimeOffset or BoundKind.Time))
            {
                continue;
            }

            result = result == arguments ? [.. arguments] : result;
            result[i] = AsText(arguments[i], context);
        }

        return result;
    }

    private static BoundValue AsText(in BoundValue time, ValueContext context) => BoundValue.From(
        Encoding.ASCII.GetString(TextValueWriter.GetBytes(time, stackalloc byte[TextValueWriter.MaxFormattedLength], context)));
}
