using System.Reactive.Subjects;

namespace Reactive.MySql.Dashboard;

/// <summary>What the visitor has set on the page.</summary>
internal sealed class Controls
{
    public const int MostViewers = 10_000;

    public ISubject<bool> Maintain { get; } = Subject.Synchronize(new BehaviorSubject<bool>(true));

    public ISubject<int> Viewers { get; } = Subject.Synchronize(new BehaviorSubject<int>(0));
}
