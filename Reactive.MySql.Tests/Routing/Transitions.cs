using System.Collections.Concurrent;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>Records state changes as text such as <c>FailedOver B</c>.</summary>
internal sealed class Transitions
{
    private readonly ConcurrentQueue<ConnectionStateChange> _changes = [];
    private readonly Func<MySqlHost, string> _name;
    private int _checked;

    public Transitions(IObservable<ConnectionStateChange> changes, Func<MySqlHost, string> name)
    {
        _name = name;
        changes.Subscribe(_changes.Enqueue);
    }

    public IReadOnlyList<ConnectionStateChange> All => [.. _changes];

    /// <summary>Waits for as many new transitions as are given, and requires that they are exactly those.</summary>
    public async Task<ConnectionStateChange[]> NextAsync(params string[] expected)
    {
        await Eventually.TrueAsync(() => Unchecked().Length >= expected.Length
            || !expected.Take(Unchecked().Length).SequenceEqual(Unchecked()), string.Join(", ", expected));
        Unchecked().Should().Equal(expected);
        _checked += expected.Length;
        return [.. _changes.Take(_checked).TakeLast(expected.Length)];
    }

    private string[] Unchecked() => [.. _changes.Skip(_checked).Select(change => $"{change.Status} {_name(change.Host)}".TrimEnd())];
}
