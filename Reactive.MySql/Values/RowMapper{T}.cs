using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values.Mapping;

namespace Reactive.MySql.Values;

/// <summary>Turns rows of one shape into <typeparamref name="T"/>. Thread-safe; no result points into a batch.</summary>
internal sealed class RowMapper<[DynamicallyAccessedMembers(RowMapper.Members)] T>
{
    /// <summary>Bounds the cache for a program that makes up column names without end.</summary>
    private const int MaxShapes = 1024;

    private static readonly ConcurrentDictionary<RowShape, RowMapper<T>> ByShape = new();

    private readonly ValuePlan? _plan;
    private readonly CompiledMapper<T>? _compiled;

    /// <param name="columns">Only their <see cref="RowShape"/> matters: the rest is taken from each batch.</param>
    /// <param name="compile">False to map by reflection, as under Native AOT.</param>
    public RowMapper(ColumnSet columns, bool compile)
    {
        _plan = RowPlanner.Plan(typeof(T), columns);
        if (RuntimeFeature.IsDynamicCodeSupported)
            _compiled = compile && _plan is not null ? MapperCompiler.Compile<T>(_plan, columns) : null;
    }

    /// <exception cref="InvalidOperationException">The columns do not cover the type's members.</exception>
    public static RowMapper<T> For(ColumnSet columns) => columns.FindAttachment<RowMapper<T>>() ?? columns.Attach(ForShape(columns));

    public T Map(RowBatch batch, int index)
    {
        if (_compiled is null)
            return MapUncompiled(batch, index);

        try
        {
            return _compiled(batch.GetRowBytes(index), batch.Columns.Items);
        }
        catch (InvalidCastException)
        {
            // Compiled code does not track the member it is at. Reading the row again finds it and throws with its name.
            ReflectionMapper.ReadAll(_plan!, batch[index]);
            throw;
        }
    }

    private static RowMapper<T> ForShape(ColumnSet columns)
    {
        var shape = new RowShape(columns);
        if (ByShape.TryGetValue(shape, out RowMapper<T>? known))
            return known;
        if (ByShape.Count >= MaxShapes)
            ByShape.Clear();

        return ByShape.GetOrAdd(shape, new RowMapper<T>(columns, compile: true));
    }

    private T MapUncompiled(RowBatch batch, int index)
    {
        if (typeof(T) == typeof(Row))
            return (T)(object)batch.Detach(index);

        return _plan is null ? batch[index].Get<T>(0) : (T)ReflectionMapper.Create(_plan, batch[index])!;
    }
}
