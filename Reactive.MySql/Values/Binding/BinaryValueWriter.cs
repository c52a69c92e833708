using System.Buffers;
using System.Buffers.Binary;

namespace Reactive.MySql.Values.Binding;

/// <summary>Writes values as parameters of a prepared statement.</summary>
internal static class BinaryValueWriter
{
    /// <summary>The parameter's type code. Only the plainest are used: servers refuse or misread those of JSON, BIT and YEAR.</summary>
    public static ushort GetTypeCode(in BoundValue value, ValueContext context) => value.Kind switch
    {
        BoundKind.Null => TypeCodes.Null,
        BoundKind.Boolean => TypeCodes.Tiny,
        BoundKind.Int64 => TypeCodes.LongLong,
        BoundKind.UInt64 => TypeCodes.LongLong | TypeCodes.UnsignedParameter,
        BoundKind.Single or BoundKind.Double => TypeCodes.Double,
        BoundKind.Decimal => TypeCodes.Decimal,
        BoundKind.Date => TypeCodes.Date,
        BoundKind.DateTime or BoundKind.DateTimeOffset => TypeCodes.DateTime,
        BoundKind.Time when !IsTimeSentAsText(value, context) => TypeCodes.Time,
        _ => value.IsBinary(context) ? TypeCodes.Blob : TypeCodes.VarString,
    };

    /// <summary>
    /// Writes the value for COM_STMT_EXECUTE: nothing for NULL, which is in the bitmap, or for a stream, which went ahead.
    /// </summary>
    public static void Write(in BoundValue value, IBufferWriter<byte> writer, ValueContext context)
    {
        switch (value.Kind)
        {
            case BoundKind.Null or BoundKind.Stream:
                break;
            case BoundKind.Boolean:
                WriteLowBytes(value.Bits, 1, writer);
                break;
            case BoundKind.Int64 or BoundKind.UInt64:
                WriteLowBytes(value.Bits, sizeof(long), writer);
                break;
            case BoundKind.Single or BoundKind.Double:
                WriteLowBytes(BitConverter.DoubleToInt64Bits(TextValueWriter.GetDouble(value, context)), sizeof(double), writer);
                break;
            case BoundKind.Date or BoundKind.DateTime or BoundKind.DateTimeOffset:
                WriteDateTime(BoundTimes.GetDateTime(value, context), writer);
                break;
            case BoundKind.Time when !IsTimeSentAsText(value, context):
                WriteTime(BoundTimes.GetTime(value, context), writer);
                break;
            case BoundKind.Text or BoundKind.Json:
                WriteLength(TextValueWriter.GetByteCount(value.Text, context.ClientCharacterSet), writer);
                TextValueWriter.WriteString(value.Text, writer, context.ClientCharacterSet);
                break;
            default:
                WriteBytes(value, writer, context);
                break;
        }
    }

    // MySQL 9.7 refuses a binary time that has a fraction anywhere in the last hour of TIME's range.
    private static bool IsTimeSentAsText(in BoundValue value, ValueContext context) =>
        context.IsMySql && BoundTimes.GetTime(value, context).Duration() is { TotalHours: >= 838 } size
        && size.Ticks % TimeSpan.TicksPerSecond != 0;

    private static void WriteBytes(in BoundValue value, IBufferWriter<byte> writer, ValueContext context)
    {
        ReadOnlySpan<byte> bytes = TextValueWriter.GetBytes(value, stackalloc byte[TextValueWriter.MaxFormattedLength], context);
        WriteLength(bytes.Length, writer);
        writer.Write(bytes);
    }

    private static void WriteLength(long length, IBufferWriter<byte> writer)
    {
        (long marker, int size) = length switch { < 251 => (length, 0), < 1 << 16 => (0xFC, 2), < 1 << 24 => (0xFD, 3), _ => (0xFE, 8) };
        WriteLowBytes(marker, 1, writer);
        if (size > 0)
            WriteLowBytes(length, size, writer);
    }

    private static void WriteLowBytes(long bits, int count, IBufferWriter<byte> writer)
    {
        BinaryPrimitives.WriteInt64LittleEndian(writer.GetSpan(sizeof(long)), bits);
        writer.Advance(count);
    }

    private static void WriteDateTime(DateTime moment, IBufferWriter<byte> writer)
    {
        Span<byte> bytes = writer.GetSpan(12);
        (int year, int month, int day) = moment;
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[1..], (ushort)year);
        bytes[3] = (byte)month;
        bytes[4] = (byte)day;
        bytes[0] = (byte)(4 + (moment.TimeOfDay == TimeSpan.Zero ? 0 : WriteClock(moment.TimeOfDay, bytes[5..])));
        writer.Advance(1 + bytes[0]);
    }

    private static void WriteTime(TimeSpan time, IBufferWriter<byte> writer)
    {
        Span<byte> bytes = writer.GetSpan(13);
        TimeSpan size = time.Duration();
        bytes[1] = time < TimeSpan.Zero ? (byte)1 : (byte)0;
        BinaryPrimitives.WriteInt32LittleEndian(bytes[2..], size.Days);
        bytes[0] = (byte)(5 + WriteClock(size, bytes[6..]));
        writer.Advance(1 + bytes[0]);
    }

    private static int WriteClock(TimeSpan time, Span<byte> bytes)
    {
        int microseconds = (int)(time.Ticks % TimeSpan.TicksPerSecond / TimeSpan.TicksPerMicrosecond);
        bytes[0] = (byte)time.Hours;
        bytes[1] = (byte)time.Minutes;
        bytes[2] = (byte)time.Seconds;
        BinaryPrimitives.WriteInt32LittleEndian(bytes[3..], microseconds);
        return microseconds == 0 ? 3 : 7;
    }
}
