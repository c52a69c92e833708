using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>One member of a replication group, as some member sees it. The port is the classic protocol's.</summary>
internal sealed record GroupMember(string Id, string Host, int Port, string State, bool IsPrimary)
{
    public bool IsOnline => State == "ONLINE";
}

/// <summary>One server's account of its replication group.</summary>
/// <param name="GroupName">The group that it is set up for.</param>
/// <param name="OwnId">Its server UUID.</param>
/// <param name="IsWritable">Whether read_only is off, which a new primary's is only after it has applied its backlog.</param>
/// <param name="Members">Whom it takes to be in the group.</param>
internal sealed record GroupView(string GroupName, string OwnId, bool IsWritable, GroupMember[] Members)
{
    private static readonly Sql[] Columns = Array.ConvertAll(
        [
            "@@group_replication_group_name", "@@server_uuid", "@@global.read_only",
            "member_id", "member_host", "member_port", "member_state", "member_role",
        ],
        name => Sql.Raw(name));

    public GroupMember? Self => Find(OwnId);

    /// <summary>Whether the server is in the group and in touch with most of it.</summary>
    public bool HasMajority =>
        Self is { IsOnline: true } && Members.Count(member => member.State is "ONLINE" or "RECOVERING") * 2 > Members.Length;

    public GroupMember? Find(string id) => Array.Find(Members, member => member.Id == id);

    public static async Task<GroupView> ReadAsync(Connection connection)
    {
        try
        {
            // A group has at most nine members.
            string[][] rows = await connection.ReadTextAsync(
                Columns, $"FROM performance_schema.replication_group_members LIMIT 9", CancellationToken.None)
                .ConfigureAwait(false);
            GroupMember[] members = Array.ConvertAll(
                rows,
                row => new GroupMember(row[3], row[4], ushort.TryParse(row[5], out ushort port) ? port : 0, row[6], row[7] == "PRIMARY"));
            return rows is [string[] first, ..]
                ? new GroupView(first[0], first[1], first[2] == "0", members)
                : new GroupView("", "", false, []);
        }
        catch (MySqlException error) when (error.Code is MySqlErrorCode.UnknownSystemVariable or MySqlErrorCode.NoSuchTable)
        {
            throw error.Explain(
                "discoverTopology needs MySQL Group Replication or Aurora, and this server is neither. Remove the option, and list the hosts.");
        }
        catch (MySqlException error) when (error.Code is MySqlErrorCode.UnknownColumn)
        {
            throw error.Explain("discoverTopology needs MySQL 8.0 or later. Remove the option, and list the hosts.");
        }
        catch (MySqlException error) when (error.Code is MySqlErrorCode.TableAccessDenied)
        {
            throw error.Explain("For discoverTopology, run GRANT SELECT ON performance_schema.replication_group_members TO this account.");
        }
    }
}
