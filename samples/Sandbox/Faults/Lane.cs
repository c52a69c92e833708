namespace Reactive.MySql.Sandbox.Faults;

/// <summary>One direction of a proxy, over all its links: counts and captures bytes, and finds the faults that fall on them.</summary>
/// <param name="freeze">Freezes the proxy. It is called under the lock, so that no freeze comes after <see cref="Disarm"/>.</param>
internal sealed class Lane(Action freeze)
{
    private readonly Lock _lock = new();
    private readonly List<Fault> _faults = [];
    private List<byte>? _captured;
    private long _passed;

    public long Passed => Interlocked.Read(ref _passed);

    public Fault Arm(FaultKind kind, long offset, byte mask = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        lock (_lock)
        {
            _faults.Add(new Fault(kind, _passed + Math.Min(offset, long.MaxValue - _passed), mask));
            return _faults[^1];
        }
    }

    public void Disarm()
    {
        lock (_lock)
            _faults.Clear();
    }

    public void StartCapture()
    {
        lock (_lock)
            _captured = [];
    }

    public byte[] GetCaptured()
    {
        lock (_lock)
            return _captured?.ToArray() ?? throw new InvalidOperationException("Nothing is being captured. Call StartCapture first.");
    }

    /// <summary>Corrupts what is due, and returns how many of the bytes may pass and the cut or freeze that follows them.</summary>
    public (int Count, Fault? Interruption) Admit(Span<byte> bytes)
    {
        lock (_lock)
        {
            long end = _passed + bytes.Length;
            var interruption = _faults.Where(fault => fault.Kind != FaultKind.Corrupt && fault.Position <= end)
                .MinBy(fault => fault.Position);
            end = interruption?.Position ?? end;
            foreach (var corruption in _faults.Where(fault => fault.Kind == FaultKind.Corrupt && fault.Position < end))
            {
                bytes[(int)(corruption.Position - _passed)] ^= corruption.Mask;
                corruption.HasStruck = true;
                corruption.MarkTriggered();
            }

            interruption?.HasStruck = true;
            if (interruption?.Kind == FaultKind.Freeze)
                freeze();
            _faults.RemoveAll(fault => fault.HasStruck);
            int count = (int)(end - _passed);
            _captured?.AddRange(bytes[..count]);
            Interlocked.Exchange(ref _passed, end);
            return (count, interruption);
        }
    }
}
