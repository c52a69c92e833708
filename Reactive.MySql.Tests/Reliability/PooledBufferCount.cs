using System.Collections.Concurrent;
using System.Diagnostics.Tracing;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Counts the arrays that were rented from the shared pools while it was alive, and not returned.</summary>
internal sealed class PooledBufferCount : EventListener
{
    private readonly ConcurrentDictionary<(object Id, object Size), bool> _rented = [];

    public int Outstanding => _rented.Count;

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "System.Buffers.ArrayPoolEventSource")
            EnableEvents(eventSource, EventLevel.Verbose);
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        if (eventData.EventName == "BufferRented")
            _rented[(eventData.Payload[0], eventData.Payload[1])] = true;
        else if (eventData.EventName == "BufferReturned")
            _rented.TryRemove((eventData.Payload[0], eventData.Payload[1]), out _);
    }
}
