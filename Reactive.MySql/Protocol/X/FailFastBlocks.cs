using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.X;

/// <summary>
/// Turns each <see cref="BlockPlace"/> into the server's Expect blocks. A block opens with its first statement and closes ahead of
/// whatever else is sent, so no other request can be skipped for it, and none is left open by a caller who has gone.
/// </summary>
internal sealed class FailFastBlocks(Framing framing)
{
    private const uint NoErrorRule = 1;

    private static readonly BlockStart Start = new() { Rules = { new BlockStart.Types.Rule { Key = NoErrorRule } } };

    private BlockPlace? _last;

    /// <summary>Whether the next frame to be written is inside a block.</summary>
    public bool IsOpen => _last is not null;

    /// <summary>Every exchange goes through this; one without a place runs outside any block.</summary>
    public Exchange Enter(Exchange exchange, BlockPlace? place = null)
    {
        // The server knows nothing of a statement that the client refused, or of a block that was interrupted.
        if (place is { Index: > 0 } && _last != place with { Index = place.Index - 1, IsAhead = false })
            throw new MySqlException("The statement was skipped because the one before it was not sent.", BlockPlace.SkippedError);
        if (place is { IsAhead: true, Index: 0 })
            place = null;
        return place is null && !IsOpen ? exchange : new Entry(this, framing, exchange, place);
    }

    private sealed class Entry(FailFastBlocks blocks, Framing framing, Exchange exchange, BlockPlace? place) : Exchange
    {
        private bool _hasEntered;
        private bool _awaitsClose;
        private bool _awaitsOpen;

        public override bool MayHaveRun => exchange.MayHaveRun;

        public override WriteStep Write(OutputBuffer output)
        {
            if (_hasEntered)
                return exchange.Write(output);

            (int start, BlockPlace? before) = (output.Length, blocks._last);
            (_awaitsClose, _awaitsOpen) = (before is not null && place is not { Index: > 0 }, place is { Index: 0 });
            if (_awaitsClose)
                framing.Write(output, ClientFrame.CloseBlock);
            if (_awaitsOpen)
                framing.Write(output, ClientFrame.OpenBlock, Start);

            int prefixEnd = output.Length;
            blocks._last = place is { IsAhead: true } ? before : place;
            try
            {
                return exchange.Write(output);
            }
            finally
            {
                // If the exchange sent nothing, it may never read, so the frames ahead of it are taken back.
                _hasEntered = output.Length > prefixEnd;
                if (!_hasEntered)
                {
                    (blocks._last, _awaitsClose, _awaitsOpen) = (before, false, false);
                    output.Truncate(start);
                    output.Commit();
                }
            }
        }

        public override ReadStep Read(ReadOnlySpan<byte> message)
        {
            if (!_awaitsClose && !_awaitsOpen)
                return exchange.Read(message);

            // Closing a block that has failed is answered with an error.
            MySqlException? error = framing.Errors.ReadAcknowledgement(message);
            if (_awaitsClose)
                _awaitsClose = false;
            else
                _awaitsOpen = error is null
                    ? false
                    : throw new MySqlConnectionException($"The server refused to stop the batch at its first error: {error.Message}");
            return ReadStep.Continue;
        }
    }
}
