namespace Reactive.MySql.Tests.Support;

/// <summary>A product and its version. The two old ones take part only under <c>SERVERS=all</c>.</summary>
public enum ServerKind
{
    MySql,
    MariaDb,
    MySql57,
    MariaDb1011,
}
