namespace Reactive.MySql.Data;

/// <summary>The data of <see cref="MySqlBulkCopy.MySqlRowsCopied"/>.</summary>
public sealed class MySqlRowsCopiedEventArgs : EventArgs
{
    internal MySqlRowsCopiedEventArgs(long rowsCopied) => RowsCopied = rowsCopied;

    /// <summary>The rows taken from the source so far.</summary>
    public long RowsCopied { get; }

    /// <summary>Set it to end the copy here. The rows so far are stored.</summary>
    public bool Abort { get; set; }
}
