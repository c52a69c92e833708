namespace Reactive.MySql.Configuration;

/// <summary>Whose habits the ADO.NET provider follows in one respect.</summary>
internal enum DriverStyle
{
    Native,
    MySqlConnector,
}
