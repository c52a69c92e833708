using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>A data row whose first argument is a source. <c>SERVERS=all</c> repeats it for the source's old twin.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class SourceRowAttribute(Source source, params object[] arguments) : ServerRowsAttribute
{
    public Source Source { get; } = source;

    public IReadOnlyList<object> Arguments { get; } = arguments;

    private protected override IEnumerable<(ServerKind Server, object[] Arguments)> ListCandidates() =>
        Source.WithOldTwin().Select(twin => (twin.Kind(), (object[])[twin, .. Arguments]));
}
