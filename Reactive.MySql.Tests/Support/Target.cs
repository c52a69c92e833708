namespace Reactive.MySql.Tests.Support;

/// <summary>A server and a way to talk to it. Tests that take one run the same code on each.</summary>
public enum Target
{
    /// <summary>MySQL's classic protocol with prepared statements and binary rows, which is the default.</summary>
    Binary,

    /// <summary>MySQL's classic protocol with client-side binding and text rows.</summary>
    Text,
    MariaDb,
    MariaDbText,
    X,

    // The old twins. Tests do not list them: SERVERS=all adds each beside the target that it stands for.
    MySql57,
    MySql57Text,
    MariaDb1011,
    MariaDb1011Text,
}
