namespace Reactive.MySql.Tests.Reliability;

/// <summary>What wraps the protocol's bytes.</summary>
public enum LinkKind
{
    Plain,
    Compressed,
    Tls,
}
