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
}
