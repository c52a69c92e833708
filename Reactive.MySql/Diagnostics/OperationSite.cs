namespace Reactive.MySql.Diagnostics;

/// <summary>Where an operation runs.</summary>
/// <param name="Host">The server's address.</param>
/// <param name="Database">The database that is selected there.</param>
/// <param name="System">The product, as <c>db.system.name</c> spells it.</param>
internal readonly record struct OperationSite(MySqlHost Host, string? Database, string System)
{
    /// <summary>The best guess for an operation that has no connection.</summary>
    public static OperationSite Expected(MySqlOptions options) => new(options.Hosts[0], options.Database, "mysql");
}
