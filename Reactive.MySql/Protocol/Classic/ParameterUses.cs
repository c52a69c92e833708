using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Fits arguments to what MySQL, in its reply to a prepare, says that it will use them as.</summary>
internal static class ParameterUses
{
    /// <summary>Reads a parameter's definition.</summary>
    public static ParameterUse Read(ReadOnlySpan<byte> definition, SqlTraits traits, ServerInfo server)
    {
        const byte Tiny = 1, Long = 3, LongLong = 8, Int24 = 9, VarChar = 15, Bit = 16, TinyBlob = 249, FixedString = 254;

        // Only MySQL 8.0.22 and later work out the types of parameters. The type is the sixth byte from the end.
        if (server is not { IsMariaDb: false, Version: >= 80022 } || definition is not [.., byte type, _, _, _, _, _])
            return ParameterUse.Other;
        return type switch
        {
            (>= Tiny and <= Long) or LongLong or Int24 or Bit => ParameterUse.Integer,
            VarChar or (>= TinyBlob and <= FixedString) when traits.HasFlag(SqlTraits.Change | SqlTraits.MayWrite) => ParameterUse.StoredText,
            _ => ParameterUse.Other,
        };
    }

    /// <summary>The arguments as they are to be sent.</summary>
    public static BoundValue[] Fit(BoundValue[] arguments, ParameterUse[] uses, ValueContext context)
    {
        BoundValue[] result = arguments;
        for (int i = 0; i < arguments.Length; i++)
        {
            bool wantsNumber = uses[i] == ParameterUse.Integer && arguments[i].IsEnum;

            // MySQL drops the fraction of a binary time that it stores in a text column, but not of one sent as text.
            bool wantsText = uses[i] == ParameterUse.StoredText && arguments[i].Kind is BoundKind.DateTime or BoundKind.DateTimeOffset or BoundKind.Time;
            if (!wantsNumber && !wantsText)
                continue;

            result = result == arguments ? [.. arguments] : result;
            result[i] = wantsNumber ? arguments[i].EnumNumber : AsText(arguments[i], context);
        }

        return result;
    }

    private static BoundValue AsText(in BoundValue time, ValueContext context) =>
        BoundValue.From(Encoding.ASCII.GetString(TextValueWriter.GetBytes(time, stackalloc byte[TextValueWriter.MaxFormattedLength], context)));
}
