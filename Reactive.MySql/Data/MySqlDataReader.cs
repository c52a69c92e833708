using System.Collections;
using System.Collections.ObjectModel;
using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Data.Reading;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Data.Sources;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Data;

/// <summary>Streams the results of a command. Closing it runs the statements that are left, and throws if one of them fails.</summary>
[SuppressMessage("Design", "CA1010", Justification = "The base class decides which collection interfaces there are.")]
public sealed class MySqlDataReader : DbDataReader, IDbColumnSchemaGenerator
{
    private static readonly Task<bool> True = Task.FromResult(true);

    private readonly CurrentRow _row = new();
    private readonly CommandRun _run;
    private readonly CommandBehavior _behavior;
    private readonly TableKeys? _keys;
    private readonly MySqlOptions _options;

    // The usual getters call their conversions directly, which is faster, unless their errors are to be recast.
    private readonly bool _recasts;
    private AdoSession? _holdToClose;
    private bool _hasRead;

    internal MySqlDataReader(CommandRun run, CommandBehavior behavior, TableKeys? keys)
    {
        (_run, _behavior, _keys, _options) = (run, behavior, keys, run.Connection.Source.Options);
        _recasts = StyledErrors.FollowsPeer(_options);
        _holdToClose = Has(CommandBehavior.CloseConnection) ? run.Connection.Held : null;
        run.Ended = () =>
        {
            _row.IsClosed = true;
            _row.Leave();
        };
    }

    /// <inheritdoc/>
    public override int Depth => _row.IsClosed ? throw CurrentRow.Closed() : 0;

    /// <inheritdoc/>
    public override int FieldCount => Columns?.Count ?? 0;

    /// <inheritdoc/>
    public override bool HasRows => Columns is not null && _run.HasRows && !Has(CommandBehavior.SchemaOnly);

    /// <inheritdoc/>
    public override bool IsClosed => _row.IsClosed;

    /// <inheritdoc/>
    public override int RecordsAffected => _run.RecordsAffected;

    private ColumnSet? Columns => _row.IsClosed ? throw CurrentRow.Closed() : _run.Columns;

    /// <inheritdoc/>
    public override object this[int ordinal] => GetValue(ordinal);

    /// <inheritdoc/>
    public override object this[string name] => GetValue(GetOrdinal(name));

    /// <inheritdoc/>
    public override bool Read() => _row.TryAdvance() || Blocking.Wait(NextBatchAsync(CancellationToken.None));

    /// <inheritdoc/>
    public override Task<bool> ReadAsync(CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested ? Task.FromCanceled<bool>(cancellationToken)
        : _row.TryAdvance() ? True
        : NextBatchAsync(cancellationToken);

    /// <inheritdoc/>
    public override bool NextResult() => Blocking.Wait(NextResultAsync(CancellationToken.None));

    /// <inheritdoc/>
    public override async Task<bool> NextResultAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (Columns is null)
            return false;

        _row.Leave();
        _hasRead = false;
        if (!Has(CommandBehavior.SingleResult | CommandBehavior.SingleRow))
            return await _run.NextResultAsync(cancellationToken).ConfigureAwait(false);
        await _run.FinishAsync(mayLeave: true, cancellationToken).ConfigureAwait(false);
        return false;
    }

    /// <inheritdoc/>
    public override void Close() => Blocking.Wait(CloseAsync());

    /// <inheritdoc/>
    public override async Task CloseAsync()
    {
        try
        {
            if (!_row.IsClosed)
                await _run.CloseAsync().ConfigureAwait(false);
        }
        finally
        {
            // Also if a rollback has closed the reader, but not if the connection has been opened again.
            if (Interlocked.Exchange(ref _holdToClose, null) is { } held && _run.Connection.Holds(held))
                await _run.Connection.CloseAsync().ConfigureAwait(false);
        }
    }

    /// <inheritdoc/>
    public override async ValueTask DisposeAsync()
    {
        await CloseAsync().ConfigureAwait(false);
        await base.DisposeAsync().ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override string GetName(int ordinal) => Column(ordinal).Name;

    /// <inheritdoc/>
    public override int GetOrdinal(string name) =>
        Columns?.IndexOf(name) is >= 0 and int ordinal ? ordinal : throw NoColumn(name);

    /// <inheritdoc/>
    public override string GetDataTypeName(int ordinal) => ResultColumn.TypeNameOf(Column(ordinal));

    /// <inheritdoc/>
    [return: DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicFields | DynamicallyAccessedMemberTypes.PublicProperties)]
    [UnconditionalSuppressMessage("Trimming", "IL2073",
        Justification = "DataTable reflects only on INullable and XML types, which no column has.")]
    public override Type GetFieldType(int ordinal) => FieldTypes.Of(Column(ordinal));

    /// <summary>Describes the columns of the current result.</summary>
    public ReadOnlyCollection<DbColumn> GetColumnSchema() => new(ResultColumn.Describe(Columns, _keys));

    /// <summary>Describes the columns of the current result. Keys are given only with <see cref="CommandBehavior.KeyInfo"/>.</summary>
    public override DataTable? GetSchemaTable() =>
        Columns is { } columns ? ResultColumn.ToTable(ResultColumn.Describe(columns, _keys ?? TableKeys.None)) : null;

    /// <inheritdoc/>
    public override IEnumerator GetEnumerator() => new DbEnumerator(this, Has(CommandBehavior.CloseConnection));

    /// <inheritdoc/>
    public override bool IsDBNull(int ordinal) => _row.IsNull(ordinal);

    /// <inheritdoc/>
    public override object GetValue(int ordinal) =>
        _row.IsNull(ordinal) ? DBNull.Value : FieldTypes.Read(_row.Cell<object>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override int GetValues(object[] values)
    {
        ArgumentNullException.ThrowIfNull(values);
        _row.ThrowUnlessOnRow();
        int count = Math.Min(values.Length, FieldCount);
        for (int i = 0; i < count; i++)
            values[i] = GetValue(i);
        return count;
    }

    /// <summary>
    /// Reads a value as any type that <see cref="Row.Get{T}(int)"/> takes. NULL fits only a nullable struct, object or DBNull.
    /// </summary>
    public override T GetFieldValue<T>(int ordinal)
    {
        if (typeof(T).IsValueType && default(T) is null && _row.IsNull(ordinal))
            return default!;
        if (typeof(T) == typeof(object) || (typeof(T) == typeof(DBNull) && _row.IsNull(ordinal)))
            return (T)GetValue(ordinal);
        return _row.Get<T>(ordinal);
    }

    /// <inheritdoc/>
    public override bool GetBoolean(int ordinal) => NumberConversions.ToBoolean(_row.Cell<bool>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override byte GetByte(int ordinal) => GetInteger<byte>(ordinal);

    /// <inheritdoc/>
    public override short GetInt16(int ordinal) => GetInteger<short>(ordinal);

    /// <inheritdoc/>
    public override int GetInt32(int ordinal) => GetInteger<int>(ordinal);

    /// <inheritdoc/>
    public override long GetInt64(int ordinal) => GetInteger<long>(ordinal);

    /// <inheritdoc/>
    public override float GetFloat(int ordinal) => NumberConversions.ToSingle(_row.Cell<float>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override double GetDouble(int ordinal) => NumberConversions.ToDouble(_row.Cell<double>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override decimal GetDecimal(int ordinal) =>
        _recasts ? _row.Get<decimal>(ordinal) : NumberConversions.ToDecimal(_row.Cell<decimal>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override string GetString(int ordinal) => TextConversions.ToString(_row.Cell<string>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override DateTime GetDateTime(int ordinal) =>
        _recasts ? _row.Get<DateTime>(ordinal) : DateConversions.ToDateTime(_row.Cell<DateTime>(ordinal, out MySqlColumn column), column);

    /// <inheritdoc/>
    public override char GetChar(int ordinal) => _row.Get<char>(ordinal);

    /// <inheritdoc/>
    public override Guid GetGuid(int ordinal) => _row.Get<Guid>(ordinal);

    /// <inheritdoc/>
    public override Stream GetStream(int ordinal) => _row.Get<Stream>(ordinal);

    /// <inheritdoc/>
    public override TextReader GetTextReader(int ordinal) =>
        new StringReader(IsDBNull(ordinal) && !StyledErrors.FollowsPeer(_options) ? "" : GetString(ordinal));

    /// <inheritdoc/>
    public override long GetBytes(int ordinal, long dataOffset, byte[]? buffer, int bufferOffset, int length)
    {
        if (StyledErrors.FollowsPeer(_options))
            ArgumentOutOfRangeException.ThrowIfGreaterThan(dataOffset, int.MaxValue);

        ReadOnlySpan<byte> cell = _row.Cell<byte[]>(ordinal, out MySqlColumn column);
        return CopyPart(BytesConversions.ToSpan(cell, column, typeof(byte[])), dataOffset, buffer, bufferOffset, length);
    }

    /// <inheritdoc/>
    public override long GetChars(int ordinal, long dataOffset, char[]? buffer, int bufferOffset, int length) =>
        CopyPart(_row.GetText(ordinal), dataOffset, buffer, bufferOffset, length);

    /// <summary>Reads a value as <see cref="sbyte"/>.</summary>
    public sbyte GetSByte(int ordinal) => _row.Get<sbyte>(ordinal);

    /// <inheritdoc cref="GetSByte(int)"/>
    public sbyte GetSByte(string name) => GetSByte(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="ushort"/>.</summary>
    public ushort GetUInt16(int ordinal) => _row.Get<ushort>(ordinal);

    /// <inheritdoc cref="GetUInt16(int)"/>
    public ushort GetUInt16(string name) => GetUInt16(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="uint"/>.</summary>
    public uint GetUInt32(int ordinal) => _row.Get<uint>(ordinal);

    /// <inheritdoc cref="GetUInt32(int)"/>
    public uint GetUInt32(string name) => GetUInt32(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="ulong"/>.</summary>
    public ulong GetUInt64(int ordinal) => _row.Get<ulong>(ordinal);

    /// <inheritdoc cref="GetUInt64(int)"/>
    public ulong GetUInt64(string name) => GetUInt64(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="DateOnly"/>.</summary>
    public DateOnly GetDateOnly(int ordinal) => _row.Get<DateOnly>(ordinal);

    /// <inheritdoc cref="GetDateOnly(int)"/>
    public DateOnly GetDateOnly(string name) => GetDateOnly(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="TimeOnly"/>.</summary>
    public TimeOnly GetTimeOnly(int ordinal) => _row.Get<TimeOnly>(ordinal);

    /// <inheritdoc cref="GetTimeOnly(int)"/>
    public TimeOnly GetTimeOnly(string name) => GetTimeOnly(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="TimeSpan"/>.</summary>
    public TimeSpan GetTimeSpan(int ordinal) => _row.Get<TimeSpan>(ordinal);

    /// <inheritdoc cref="GetTimeSpan(int)"/>
    public TimeSpan GetTimeSpan(string name) => GetTimeSpan(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="DateTimeOffset"/>.</summary>
    public DateTimeOffset GetDateTimeOffset(int ordinal) => _row.Get<DateTimeOffset>(ordinal);

    /// <inheritdoc cref="GetDateTimeOffset(int)"/>
    public DateTimeOffset GetDateTimeOffset(string name) => GetDateTimeOffset(GetOrdinal(name));

    /// <summary>Reads a date as <see cref="MySqlDateTime"/>, which can hold 0000-00-00.</summary>
    public MySqlDateTime GetMySqlDateTime(int ordinal) => _row.Get<MySqlDateTime>(ordinal);

    /// <inheritdoc cref="GetMySqlDateTime(int)"/>
    public MySqlDateTime GetMySqlDateTime(string name) => GetMySqlDateTime(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="MySqlDecimal"/>.</summary>
    public MySqlDecimal GetMySqlDecimal(int ordinal) => _row.Get<MySqlDecimal>(ordinal);

    /// <inheritdoc cref="GetMySqlDecimal(int)"/>
    public MySqlDecimal GetMySqlDecimal(string name) => GetMySqlDecimal(GetOrdinal(name));

    /// <summary>Reads a value as <see cref="MySqlGeometry"/>.</summary>
    public MySqlGeometry GetMySqlGeometry(int ordinal) => _row.Get<MySqlGeometry>(ordinal);

    /// <inheritdoc cref="GetMySqlGeometry(int)"/>
    public MySqlGeometry GetMySqlGeometry(string name) => GetMySqlGeometry(GetOrdinal(name));

    /// <inheritdoc cref="GetBoolean(int)"/>
    public bool GetBoolean(string name) => GetBoolean(GetOrdinal(name));

    /// <inheritdoc cref="GetByte(int)"/>
    public byte GetByte(string name) => GetByte(GetOrdinal(name));

    /// <inheritdoc cref="GetInt16(int)"/>
    public short GetInt16(string name) => GetInt16(GetOrdinal(name));

    /// <inheritdoc cref="GetInt32(int)"/>
    public int GetInt32(string name) => GetInt32(GetOrdinal(name));

    /// <inheritdoc cref="GetInt64(int)"/>
    public long GetInt64(string name) => GetInt64(GetOrdinal(name));

    /// <inheritdoc cref="GetFloat(int)"/>
    public float GetFloat(string name) => GetFloat(GetOrdinal(name));

    /// <inheritdoc cref="GetDouble(int)"/>
    public double GetDouble(string name) => GetDouble(GetOrdinal(name));

    /// <inheritdoc cref="GetDecimal(int)"/>
    public decimal GetDecimal(string name) => GetDecimal(GetOrdinal(name));

    /// <inheritdoc cref="GetString(int)"/>
    public string GetString(string name) => GetString(GetOrdinal(name));

    /// <inheritdoc cref="GetDateTime(int)"/>
    public DateTime GetDateTime(string name) => GetDateTime(GetOrdinal(name));

    /// <inheritdoc cref="GetChar(int)"/>
    public char GetChar(string name) => GetChar(GetOrdinal(name));

    /// <inheritdoc cref="GetGuid(int)"/>
    public Guid GetGuid(string name) => GetGuid(GetOrdinal(name));

    /// <inheritdoc cref="GetStream(int)"/>
    public Stream GetStream(string name) => GetStream(GetOrdinal(name));

    /// <inheritdoc cref="GetTextReader(int)"/>
    public TextReader GetTextReader(string name) => GetTextReader(GetOrdinal(name));

    /// <summary>The value without loss, for a copy: a DECIMAL can have more digits than a decimal, and a TINYINT(1) can hold 2.</summary>
    internal object GetExactValue(int ordinal) => IsDBNull(ordinal) ? DBNull.Value : Column(ordinal).Kind switch
    {
        ValueKind.Decimal => GetMySqlDecimal(ordinal),
        ValueKind.Integer => _row.Get<object>(ordinal),
        _ => GetValue(ordinal),
    };

    private static long CopyPart<T>(ReadOnlySpan<T> value, long dataOffset, T[]? buffer, int bufferOffset, int length)
    {
        if (buffer is null)
            return value.Length;

        ArgumentOutOfRangeException.ThrowIfNegative(dataOffset);
        Span<T> target = buffer.AsSpan(bufferOffset, length);
        value = value[(int)Math.Min(dataOffset, value.Length)..];
        int count = Math.Min(value.Length, length);
        value[..count].CopyTo(target);
        return count;
    }

    private bool Has(CommandBehavior any) => (_behavior & any) != 0;

    private MySqlColumn Column(int ordinal) =>
        Columns is { } columns && (uint)ordinal < (uint)columns.Count ? columns[ordinal] : throw NoColumn(ordinal);

    [SuppressMessage("Usage", "CA2201", Justification = "ADO.NET documents IndexOutOfRangeException.")]
    private Exception NoColumn(object column) => Columns is { } columns
        ? new IndexOutOfRangeException(CurrentRow.NoColumn(column, columns))
        : StyledErrors.For(Misuse.NoResult, _options, $"There is no column '{column}', since the reader has no result. Check FieldCount.");

    private T GetInteger<T>(int ordinal)
        where T : struct, IBinaryInteger<T> =>
        _recasts ? _row.Get<T>(ordinal) : NumberConversions.ToInteger<T>(_row.Cell<T>(ordinal, out MySqlColumn column), column);

    private async Task<bool> NextBatchAsync(CancellationToken cancellationToken)
    {
        _row.Leave();
        if (Columns is null || Has(CommandBehavior.SchemaOnly) || (_hasRead && Has(CommandBehavior.SingleRow)))
            return false;
        if (await _run.NextRowsAsync(cancellationToken).ConfigureAwait(false) is not { } rows)
            return false;

        _hasRead = true;
        _row.Enter(rows, Has(CommandBehavior.SingleRow) ? 1 : rows.Count);
        return true;
    }
}
