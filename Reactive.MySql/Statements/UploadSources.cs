using System.Runtime.CompilerServices;
using System.Text;

namespace Reactive.MySql.Statements;

/// <summary>Makes an <see cref="UploadSource"/> from what callers supply.</summary>
internal static class UploadSources
{
    private static readonly ConditionalWeakTable<object, object?> Read = [];

    public static UploadSource Of(Stream stream, bool close) =>
        (size, token) => UnlessSpentAsync(stream, ReadAsync(stream, close, size, token));

    public static UploadSource Of(TextReader reader, Encoding encoding, bool close) =>
        (size, token) => UnlessSpentAsync(reader, ReadAsync(reader, encoding, close, size, token));

    // A statement that runs again, as after a deadlock, would otherwise store an empty value.
    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> UnlessSpentAsync(
        object source, IAsyncEnumerable<ReadOnlyMemory<byte>> chunks)
    {
        bool isEmpty = true;
        await foreach (ReadOnlyMemory<byte> chunk in chunks.ConfigureAwait(false))
        {
            if (isEmpty && !chunk.IsEmpty)
                Read.TryAdd(source, null);
            isEmpty &= chunk.IsEmpty;
            yield return chunk;
        }

        if (isEmpty && Read.TryGetValue(source, out _))
            throw new InvalidOperationException(
                "The stream has been sent before and is at its end. Rewind it, or open it anew for each run of the statement.");
    }

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAsync(
        Stream stream, bool close, int chunkSize, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using Stream? owned = close ? stream : null;
        byte[] buffer = new byte[stream.CanSeek ? Math.Clamp(stream.Length - stream.Position, 1, chunkSize) : chunkSize];
        int count;
        while ((count = await stream.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancellationToken)
            .ConfigureAwait(false)) > 0)
            yield return buffer.AsMemory(0, count);
    }

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAsync(
        TextReader reader, Encoding encoding, bool close, int chunkSize, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using TextReader? owned = close ? reader : null;
        Encoder encoder = encoding.GetEncoder();
        char[] characters = new char[Math.Clamp(chunkSize / 4, 1, 16 * 1024)];
        byte[] buffer = new byte[encoding.GetMaxByteCount(characters.Length)];
        int count;
        do
        {
            count = await reader.ReadBlockAsync(characters, cancellationToken).ConfigureAwait(false);
            yield return buffer.AsMemory(0, encoder.GetBytes(characters, 0, count, buffer, 0, flush: count == 0));
        }
        while (count > 0);
    }
}
