using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>A date and time as the server has it, which need not be on the calendar.</summary>
internal readonly record struct DateParts(ushort Year, byte Month, byte Day, long TimeOfDay)
{
    public bool IsZero => this == default;

    public bool IsOnCalendar
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Year is >= 1 and <= 9999 && Month is >= 1 and <= 12 && Day >= 1 && (Day <= 28 || Day <= DateTime.DaysInMonth(Year, Month));
    }
}
