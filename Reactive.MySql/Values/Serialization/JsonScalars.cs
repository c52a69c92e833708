using System.Globalization;
using System.Text.Json;

namespace Reactive.MySql.Values.Serialization;

/// <summary>Dates, times and bytes as System.Text.Json writes them, without reflection.</summary>
internal static class JsonScalars
{
    public static void Write(Utf8JsonWriter writer, object value)
    {
        switch (value)
        {
            case DateTime moment:
                writer.WriteStringValue(moment);
                break;
            case DateTimeOffset moment:
                writer.WriteStringValue(moment);
                break;
            case DateOnly date:
                writer.WriteStringValue(date.ToString("O", CultureInfo.InvariantCulture));
                break;
            case TimeOnly time:
                writer.WriteStringValue(time.ToTimeSpan().ToString());
                break;
            default:
                writer.WriteBase64StringValue((byte[])value);
                break;
        }
    }
}
