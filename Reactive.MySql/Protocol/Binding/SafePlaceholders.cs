using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>The families of column types, as far as a placeholder cares.</summary>
internal enum ColumnFamily : byte
{
    /// <summary>Not known, or one of those that servers treat in their own ways: YEAR, BIT, JSON, spatial and vector types.</summary>
    Other,
    SignedInteger,
    UnsignedInteger,
    Decimal,
    Float,
    Text,
    Bytes,
    Date,
    DateTime,
    Time,
}

/// <summary>
/// The list of values that mean the same as a placeholder and as a literal. Each stands alone against a column of its own kind.
/// </summary>
/// <remarks>
/// MySQL gives a placeholder the type of what stands beside it, converts each later value to that type, and keeps it even after
/// ALTER TABLE. A value of the column's own kind is not converted, so it stays right whatever the column becomes.
/// </remarks>
internal static class SafePlaceholders
{
    public static ColumnFamily FamilyOf(byte typeCode, bool isUnsigned, bool isBinary) => typeCode switch
    {
        TypeCodes.Tiny or TypeCodes.Short or TypeCodes.Int24 or TypeCodes.Long or TypeCodes.LongLong =>
            isUnsigned ? ColumnFamily.UnsignedInteger : ColumnFamily.SignedInteger,
        TypeCodes.Decimal => ColumnFamily.Decimal,
        TypeCodes.Float or TypeCodes.Double => ColumnFamily.Float,
        TypeCodes.VarChar or (>= TypeCodes.Enum and <= TypeCodes.String) => isBinary ? ColumnFamily.Bytes : ColumnFamily.Text,
        TypeCodes.Date => ColumnFamily.Date,
        TypeCodes.DateTime or TypeCodes.Timestamp => ColumnFamily.DateTime,
        TypeCodes.Time => ColumnFamily.Time,
        _ => ColumnFamily.Other,
    };

    /// <param name="statement">A statement whose plan <see cref="BindingPlan.MayBeKept"/>.</param>
    /// <param name="columns">The family of each value's column; null to ask whether any columns would do.</param>
    /// <param name="state">The session.</param>
    public static bool AllAreSafe(in Statement statement, ColumnFamily[]? columns, SessionState state)
    {
        for (int i = 0; i < statement.Arguments.Length; i++)
        {
            ref readonly BoundValue value = ref statement.Arguments[i];
            Place place = statement.Parsed.Plan.Places[i];
            bool isSafe = place == Place.Limit ? value.Kind == BoundKind.UInt64 || value.Bits >= 0
                : IsSafe(value, place, columns?[i], state);
            if (!isSafe)
                return false;
        }

        return true;
    }

    private static bool IsSafe(in BoundValue value, Place place, ColumnFamily? column, SessionState state) => value.Kind switch
    {
        // In MySQL 5.7 a list that has once held a NULL makes NOT IN find nothing on later runs.
        BoundKind.Null => place == Place.Assigned && column != ColumnFamily.Other,
        BoundKind.Boolean or BoundKind.Int64 or BoundKind.UInt64 => column switch
        {
            ColumnFamily.SignedInteger => value.Kind != BoundKind.UInt64 || value.Bits >= 0,
            ColumnFamily.UnsignedInteger => value.Kind == BoundKind.UInt64 || value.Bits >= 0,
            _ => column is null or ColumnFamily.Decimal,
        },
        BoundKind.Decimal => value.Decimal is not null && column is null or ColumnFamily.Decimal,
        BoundKind.Single or BoundKind.Double => column is null or ColumnFamily.Float,
        BoundKind.Text or BoundKind.Json or BoundKind.Bytes or BoundKind.Guid =>
            !value.IsCastToJson && (column is null || column == (value.IsBinary(state.Values) ? ColumnFamily.Bytes : ColumnFamily.Text)),
        BoundKind.Date => column is null or ColumnFamily.Date,
        BoundKind.DateTime or BoundKind.DateTimeOffset => !MayLoseFraction(value, place, state) && column is null or ColumnFamily.DateTime,
        BoundKind.Time => !MayLoseFraction(value, place, state) && column is null or ColumnFamily.Time,
        _ => false,
    };

    // MySQL drops the fraction of a binary time that it stores in a column which has since become text.
    // MySQL before 8.0.22 and MariaDB also round a placeholder and a literal differently when they look one up in an index.
    private static bool MayLoseFraction(in BoundValue time, Place place, SessionState state) =>
        (place == Place.Assigned || !state.Server.DerivesParameterTypes)
        && BoundTimes.GetTime(time, state.Values).Ticks % TimeSpan.TicksPerSecond != 0;
}
