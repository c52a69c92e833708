namespace Reactive.MySql.Changes.Log;

/// <summary>Remedies for servers that a cloud provider runs, where nobody may set a global variable or pass a start-up option.</summary>
internal static class ManagedServers
{
    public const string TurnLogOn =
        "On a managed server, turn on automated backups (RDS), binlog_format in the cluster's parameter group (Aurora) "
        + "or point-in-time recovery (Cloud SQL).";

    public const string KeepLogLonger =
        "To survive longer stops, have the server keep its log for longer. "
        + "On RDS and Aurora that is CALL mysql.rds_set_configuration('binlog retention hours', 168).";

    public const string UseParameters = "On a managed server, make the change in the provider's server parameters.";
}
