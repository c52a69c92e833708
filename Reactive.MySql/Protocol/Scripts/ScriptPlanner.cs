using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Scripts;

/// <summary>Decides how many statements can go to the server as one text, and gives their values their final form.</summary>
internal static class ScriptPlanner
{
    /// <param name="protocol">The connection.</param>
    /// <param name="statements">Those that are left.</param>
    /// <param name="trusted">Receives the columns whose remembered types the values rely on.</param>
    /// <returns>The first few of them; fewer than two if the first is to go alone.</returns>
    public static List<Statement> Take(WireProtocol protocol, ReadOnlySpan<Statement> statements, List<ColumnForm> trusted)
    {
        List<Statement> taken = [];

        // What the driver sends ahead of a script would change what its first statement reads of the one before.
        if (statements[0].LooksBack)
            return taken;

        long room = protocol.State.Server.MaxAllowedPacket / 2;
        foreach (Statement statement in statements)
        {
            room -= statement.MaxLiteralSize();
            if (room < 0 || !protocol.CanRunInScript(statement) || !MayBeText(protocol, statement))
                break;
            if (Bind(protocol, statement, trusted) is not { } bound)
                break;
            taken.Add(bound);
        }

        return taken;
    }

    // A query that turns out to have a FLOAT is run again, prepared. One that reads ROW_COUNT() would then read another count.
    private static bool MayBeText(WireProtocol protocol, in Statement statement) =>
        statement.Parsed.ScriptRole != ScriptRole.Read || !protocol.Options.UseServerPrepStmts
        || !(protocol.FloatResults.Find(statement) ?? statement.LooksBack);

    private static Statement? Bind(WireProtocol protocol, Statement statement, List<ColumnForm> trusted)
    {
        try
        {
            Statement bound = ValueBinding.WithNumbers(statement, protocol);
            if (!ColumnForms.MatterTo(bound, protocol.State.Values))
                return bound;

            ColumnForms.CheckEnums(bound);
            if (protocol.Forms.Find(bound) is not { } forms || !ColumnGuard.CanCheck(forms, protocol.State))
                return null;
            bound = ColumnForms.Apply(bound, forms, protocol.State.Dialect);
            trusted.AddRange(forms.OfType<ColumnForm>());
            return bound;
        }
        catch (ArgumentException)
        {
            // It fails in its turn, once those before it have run.
            return null;
        }
    }
}
