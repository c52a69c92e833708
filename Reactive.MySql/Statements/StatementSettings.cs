using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>Produces bytes to send in chunks of about the given size. A chunk is valid until the next one is asked for.</summary>
internal delegate IAsyncEnumerable<ReadOnlyMemory<byte>> UploadSource(int chunkSize, CancellationToken cancellationToken);

/// <summary>What a statement can carry besides its text and values.</summary>
internal sealed record StatementSettings
{
    public static readonly StatementSettings None = new();

    public static readonly StatementSettings AsText = new() { BindOnClient = true };

    public TimeSpan? Timeout { get; init; }

    public KeyValuePair<string, BoundValue>[] Attributes { get; init; } = [];

    /// <summary>The attributes of the caller's trace. Unlike the others, they are left out for a server that takes none.</summary>
    public KeyValuePair<string, BoundValue>[] Trace { get; init; } = [];

    /// <summary>Both kinds of attribute. The application's own take precedence.</summary>
    public KeyValuePair<string, BoundValue>[] AllAttributes =>
        Trace.Length == 0 ? Attributes : [.. Attributes, .. Trace.ExceptBy(Attributes.Select(own => own.Key), traced => traced.Key)];

    /// <summary>The data for a LOAD DATA LOCAL statement. Nothing else is ever sent in answer to a file request.</summary>
    public UploadSource? LocalData { get; init; }

    /// <summary>It is part of a bulk insert, which rolls back on failure: withdrawing its upload needs no hanging up.</summary>
    public bool IsBulkStep { get; init; }

    /// <summary>It is the write for which an InsertAsync keeps other writes off its session.</summary>
    public bool IsObjectInsert { get; init; }

    /// <summary>Write the values into the text, for a statement that runs once and is not worth preparing.</summary>
    public bool BindOnClient { get; init; }

    /// <summary>Prepare it whatever the options say, as a CALL needs in order to return OUT values.</summary>
    public bool MustPrepare { get; init; }

    /// <summary>Its columns must say which are keys. Those of a cursor do not, so it gets none.</summary>
    public bool NeedsKeys { get; init; }

    /// <summary>Where it stands in a fail-fast block, on a protocol that has those.</summary>
    public BlockPlace? Place { get; init; }
}
