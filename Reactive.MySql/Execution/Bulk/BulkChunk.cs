using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>The rows that one statement of a bulk insert carries.</summary>
internal abstract class BulkChunk
{
    public int Rows { get; private set; }

    /// <summary>About how many bytes the statement will carry.</summary>
    public abstract long Size { get; }

    /// <summary>The size at which it has to be sent.</summary>
    public abstract long Capacity { get; }

    public abstract void Add(int column, in BoundValue value);

    public virtual void EndRow() => Rows++;

    /// <summary>The statement, which refers to the chunk until it has run.</summary>
    public abstract Sql ToSql();

    public virtual void Clear() => Rows = 0;
}
