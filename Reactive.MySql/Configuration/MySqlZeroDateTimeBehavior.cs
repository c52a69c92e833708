namespace Reactive.MySql;

/// <summary>What reading the date 0000-00-00 gives.</summary>
public enum MySqlZeroDateTimeBehavior
{
    /// <summary>An error.</summary>
    Exception,

    /// <summary>0001-01-01.</summary>
    Round,

    /// <summary>NULL.</summary>
    ConvertToNull,
}
