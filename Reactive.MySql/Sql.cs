using System.Collections;
using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>
/// SQL text with its values, written as an interpolated string. A hole is always a bound value, never text: a collection
/// expands to a list, a nested <see cref="Sql"/> composes, and a <c>byte[]</c> is one value.
/// </summary>
[InterpolatedStringHandler]
[SuppressMessage("Usage", "CA2231", Justification = "Equality serves test doubles. Sql has no operators, so that no text converts to it.")]
public struct Sql : IEquatable<Sql>
{
    private SqlParts _parts;

    /// <summary>Called by the compiler for an interpolated string.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Sql(int literalLength, int formattedCount) => _parts = new SqlParts((2 * formattedCount) + (literalLength > 0 ? 1 : 0));

    /// <summary>Stands for a procedure's OUT parameter in <see cref="MySqlExecutor.CallAsync"/>.</summary>
    public static Sql Out => $"{DBNull.Value}";

    /// <summary>The bound values, in order, with collections expanded.</summary>
    public readonly IReadOnlyList<object?> Arguments =>
        Array.ConvertAll(SqlBinder.Flatten(_parts.Span).Arguments, value => value.ToObject());

    internal readonly ReadOnlySpan<SqlPart> Parts => _parts.Span;

    internal StatementSettings? Settings { readonly get; private set; }

    /// <summary>Takes SQL from a string, which must not hold untrusted text. Each <c>?</c> stands for the next argument.</summary>
    /// <exception cref="ArgumentException">The numbers of placeholders and arguments differ.</exception>
    public static Sql Raw(string text, params object?[]? arguments)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new Sql { _parts = RawSql.Split(text, arguments ?? [null]) };
    }

    /// <summary>Quotes a table, column or other name. Several parts are joined with dots: <c>Sql.Name("shop", "orders")</c>.</summary>
    public static Sql Name(params ReadOnlySpan<string> parts)
    {
        ArgumentOutOfRangeException.ThrowIfZero(parts.Length, nameof(parts));
        var sql = new Sql(1, parts.Length - 1);
        for (int i = 0; i < parts.Length; i++)
        {
            if (i > 0)
                sql._parts.AddText(".");
            sql._parts.AddName(parts[i]);
        }

        return sql;
    }

    /// <summary>Binds an object, list or dictionary as one JSON value: <c>$"SET tags = {Sql.Json(tags)}"</c>. Null stays NULL.</summary>
    /// <remarks>The value is serialized when the statement runs, with <see cref="MySqlOptions.JsonSerializerOptions"/>.</remarks>
    public static object? Json<T>(T value) => value is null ? null : new JsonArgument(value, typeof(T));

    /// <summary>Puts <paramref name="separator"/> between fragments: <c>Sql.Join($" AND ", conditions)</c>.</summary>
    public static Sql Join(Sql separator, IEnumerable<Sql> fragments)
    {
        ArgumentNullException.ThrowIfNull(fragments);
        Sql sql = default;
        bool first = true;
        foreach (Sql fragment in fragments)
        {
            if (!first)
                sql.AppendFormatted(separator);
            sql.AppendFormatted(fragment);
            first = false;
        }

        return sql;
    }

    /// <summary>Returns the statement with its own limit in place of <c>commandTimeout</c>. Zero means none.</summary>
    public readonly Sql WithTimeout(TimeSpan timeout)
    {
        if (timeout == Timeout.InfiniteTimeSpan)
            timeout = TimeSpan.Zero;
        ArgumentOutOfRangeException.ThrowIfLessThan(timeout, TimeSpan.Zero);
        return With((Settings ?? StatementSettings.None) with { Timeout = timeout });
    }

    /// <summary>Returns the statement with a query attribute, which the server reads with <c>mysql_query_attribute_string</c>.</summary>
    public readonly Sql WithAttribute(string name, object? value)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        StatementSettings settings = Settings ?? StatementSettings.None;
        return With(settings with { Attributes = [.. settings.Attributes, new(name, BoundValue.From(value))] });
    }

    /// <summary>Returns a LOAD DATA LOCAL statement that sends <paramref name="data"/> as it is, whatever file it names.</summary>
    public readonly Sql WithLocalData(Stream data)
    {
        ArgumentNullException.ThrowIfNull(data);
        return With((Settings ?? StatementSettings.None) with { LocalData = UploadSources.Of(data, close: false) });
    }

    /// <summary>Called by the compiler for the text between holes.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendLiteral(string text) => _parts.AddText(text);

    /// <summary>Called by the compiler for a hole.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendFormatted<T>(T value)
    {
        if (value is Sql nested)
            AppendFormatted(nested);
        else
            _parts.AddValue(value);
    }

    /// <summary>Called by the compiler for a hole that holds a fragment.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendFormatted(Sql value)
    {
        _parts.AddRange(value.Parts);
        if (value.Settings is { } settings)
            Settings = Settings is null ? settings : Merge(Settings, settings);
    }

    /// <summary>Called by the compiler for a hole that has no type of its own, such as <c>null</c>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendFormatted(object? value) => AppendFormatted<object?>(value);

    /// <summary>The SQL text, with a <c>?</c> for each value. It never shows the values.</summary>
    public override readonly string ToString() => SqlBinder.Flatten(_parts.Span).Text;

    /// <summary>Whether the two have the same text, values, timeout, attributes and data, however they were put together.</summary>
    public readonly bool Equals(Sql other)
    {
        StatementSettings mine = Settings ?? StatementSettings.None, theirs = other.Settings ?? StatementSettings.None;
        return ToString() == other.ToString()
            && StructuralComparisons.StructuralEqualityComparer.Equals(Arguments, other.Arguments)
            && mine.Attributes.SequenceEqual(theirs.Attributes)
            && mine with { Attributes = theirs.Attributes } == theirs;
    }

    /// <inheritdoc/>
    public override readonly bool Equals(object? obj) => obj is Sql other && Equals(other);

    /// <inheritdoc/>
    public override readonly int GetHashCode() => ToString().GetHashCode(StringComparison.Ordinal);

    /// <summary>The same statement with typed ids, JSON and the types that have converters turned into plain values.</summary>
    /// <exception cref="ArgumentException">Nothing converts one of its values.</exception>
    internal readonly Sql Resolve(MySqlOptions options) => _parts.Resolve(options) is { } parts ? this with { _parts = parts } : this;

    internal readonly Sql With(StatementSettings settings) => this with { Settings = settings };

    /// <summary>The same statement with its own copy of each array that it binds.</summary>
    internal readonly Sql Detach() => this with { _parts = _parts.Detach() };

    private static StatementSettings Merge(StatementSettings first, StatementSettings second) => new()
    {
        // Zero is no limit, and so the longest.
        Timeout = new[] { first.Timeout, second.Timeout }.Where(limit => limit > TimeSpan.Zero).Min() ?? first.Timeout ?? second.Timeout,
        Attributes = [.. first.Attributes.Union(second.Attributes)],
        LocalData = first.LocalData is null || second.LocalData is null
            ? first.LocalData ?? second.LocalData
            : throw new ArgumentException("Two fragments of the statement have local data. Call WithLocalData once."),
        NeedsKeys = first.NeedsKeys || second.NeedsKeys,
        IsBulkStep = first.IsBulkStep || second.IsBulkStep,
        IsObjectInsert = first.IsObjectInsert || second.IsObjectInsert,
        BindOnClient = first.BindOnClient || second.BindOnClient,
        MustPrepare = first.MustPrepare || second.MustPrepare,
        Place = first.Place ?? second.Place,
    };
}
