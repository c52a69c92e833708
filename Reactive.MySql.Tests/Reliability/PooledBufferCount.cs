using System.Collections.Concurrent;
using System.Diagnostics.Tracing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Counts the arrays that were rented from the shared pools while it was alive, and not returned.</summary>
internal sealed class PooledBufferCount : EventListener
{
    private readonly ConcurrentDictionary<(object Id, object Size), string> _rented = [];

    public async Task ShouldAllReturnAsync()
    {
        await Task.WhenAny(Eventually.TrueAsync(() => _rented.IsEmpty));
        _rented.Select(array => $"an array of {array.Key.Size} {array.Value}").Should().BeEmpty();
    }

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "System.Buffers.ArrayPoolEventSource")
            EnableEvents(eventSource, EventLevel.Verbose);
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        // The size of a small array says little about its owner, and there are few enough of them to keep each one's stack.
        if (eventData.EventName == "BufferRented")
            _rented[(eventData.Payload[0], eventData.Payload[1])] = eventData.Payload[1] is 32 ? Environment.StackTrace : "";
        else if (eventData.EventName == "BufferReturned")
            _rented.TryRemove((eventData.Payload[0], eventData.Payload[1]), out _);
    }
}
