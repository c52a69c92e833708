using System.Diagnostics;
using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Diagnostics;

/// <summary>A span as the two query attributes of W3C Trace Context, from which the server's own telemetry continues the trace.</summary>
internal static class TraceContext
{
    public static KeyValuePair<string, BoundValue>[]? ToAttributes(Activity? span)
    {
        if (span is not { IdFormat: ActivityIdFormat.W3C, Id: { } id })
            return null;

        // The state comes from other services. The standard allows only ASCII, and other text might not fit the character set.
        KeyValuePair<string, BoundValue> parent = new("traceparent", BoundValue.From(id));
        return span.TraceStateString is { Length: > 0 } state && Ascii.IsValid(state)
            ? [parent, new("tracestate", BoundValue.From(state))]
            : [parent];
    }
}
