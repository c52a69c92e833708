namespace Reactive.MySql.Protocol;

/// <summary>The errors by which a proxy shows that it is there.</summary>
internal static class ProxyErrors
{
    private const int VariableNotSettable = 1766, LockedOnHostGroup = 9005, PreparedOnLockedHostGroup = 9006;

    /// <summary>Whether MySQL Router has refused a tracker, which it does when it shares connections.</summary>
    public static bool ShowsSharing(MySqlException error) => error.Number == VariableNotSettable;

    /// <summary>Whether ProxySQL has tied the session to one group of hosts, and cannot send the statement where its rules say.</summary>
    public static bool ShowsPinning(MySqlException error) => error.Number is LockedOnHostGroup or PreparedOnLockedHostGroup;

    public static void Explain(Exception? error, ServerInfo server)
    {
        if (error is not MySqlException refusal || !ShowsPinning(refusal))
            return;
        refusal.Explain(server.WantsMinimalSetup
            ? "minimalSetup is in force, so a SET of your own, or one in sessionVariables, has tied the session to that host group."
            : "A SET has tied the session to that host group. Set minimalSetup=true, so that the driver sends none that does.");
    }
}
