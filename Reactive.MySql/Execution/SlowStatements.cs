namespace Reactive.MySql.Execution;

/// <summary>Remembers which statements keep holding up shared connections, so that they run alone for a while. Not thread-safe.</summary>
/// <remarks>
/// One stall proves little: a collection or a busy server causes them too. Sending a quick statement's callers to connections of
/// their own would then take the server's time from the shared ones, and so cause the next stall.
/// </remarks>
internal sealed class SlowStatements
{
    private const int StallsToRest = 4;
    private const int MemoryMilliseconds = 1000;
    private const int Capacity = 1000;

    private readonly Dictionary<string, (int Stalls, long Until)> _byText = [];

    public bool Contains(string text) =>
        _byText.Count > 0 && _byText.GetValueOrDefault(text) is { Stalls: >= StallsToRest } entry && entry.Until > Environment.TickCount64;

    public void OnStall(string text)
    {
        if (_byText.Count == Capacity)
            _byText.Clear();
        long now = Environment.TickCount64;
        (int stalls, long until) = _byText.GetValueOrDefault(text);
        _byText[text] = (until > now ? stalls + 1 : 1, now + MemoryMilliseconds);
    }
}
