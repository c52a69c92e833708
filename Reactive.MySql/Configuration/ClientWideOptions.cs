namespace Reactive.MySql.Configuration;

/// <summary>
/// The options that are read before a host is chosen, or for all hosts at once, so that one host cannot have its own value.
/// </summary>
internal static class ClientWideOptions
{
    private const string OtherKeys =
        "commandTimeout defaultCommandTimeout enableQueryTimeouts queryTimeoutKillsConnection continueBatchOnError "
        + "rewriteBatchedStatements readOnlyPropagatesToServer allowLoadLocalInfile allowLoadLocalInfileInPath "
        + "compensateOnDuplicateKeyUpdateCounts cacheCallableStmts callableStmtCacheSize procedureCacheSize checkParameters maxRows "
        + "strictUpdates multiplexing heartbeatInterval loadBalance compatibility";

    private static readonly HashSet<string> Names =
    [
        .. OptionTable.Groups.Where(group => group.IsClientWide).SelectMany(group => group.Options).Select(option => option.Name)
            .Where(name => name != "traceProtocol"),
        .. OtherKeys.Split(' ').Select(key => OptionTable.Find(key)!.Name),
    ];

    public static bool Contains(Option option) => Names.Contains(option.Name);
}
