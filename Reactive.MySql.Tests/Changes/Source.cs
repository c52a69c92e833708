namespace Reactive.MySql.Tests.Changes;

/// <summary>A server and the settings that decide what its binary log holds.</summary>
public enum Source
{
    /// <summary>GTIDs, and the stock metadata without column names.</summary>
    MySql,
    MySqlFullMetadata,

    /// <summary>gtid_mode=OFF, as stock MySQL 8 has it.</summary>
    MySqlWithoutGtids,
    MariaDb,
    MariaDbFullMetadata,

    // The old twins. Tests do not list them: SERVERS=all adds each beside the source that it stands for.
    MySql57,
    MySql57WithoutGtids,
    MariaDb1011,
    MariaDb1011FullMetadata,
}
