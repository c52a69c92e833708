using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql.Protocol.X;

/// <summary>Reads error frames, and tells those of one request from those that end the connection.</summary>
internal sealed class Failures(bool isParanoid)
{
    private const int SessionBroken = 5010;

    /// <summary>The error of one request. One that ends the connection is thrown instead.</summary>
    public MySqlException Read(ReadOnlySpan<byte> message)
    {
        MySqlException error = Parse(message, out bool isFatal);
        if (error.Number == SessionBroken)
        {
            throw new MySqlConnectionException(
                $"{error.Message}. The X Plugin says so of every statement once a KILL QUERY has reached the connection while it was idle, "
                + "as it can when a statement is cancelled just as it ends. "
                + "The connection is closed, and any transaction on it is rolled back.",
                error.Number);
        }

        return isFatal ? throw new MySqlConnectionException(error.Message, error.Number, innerException: error) : error;
    }

    public MySqlException Parse(ReadOnlySpan<byte> message, out bool isFatal)
    {
        Failure failure = Failure.Parser.ParseFrom(message[1..]);
        isFatal = failure.IsFatal;
        string text = failure.Text.ToStringUtf8();
        return ServerErrors.Create(
            (int)failure.Number,
            failure.SqlState.Length == 5 ? failure.SqlState.ToStringUtf8() : null,
            isParanoid ? ServerErrors.Redact(text) : text);
    }

    /// <summary>Reads a reply of one frame: null for success, or its error.</summary>
    public MySqlException? ReadAcknowledgement(ReadOnlySpan<byte> message) => (ServerFrame)message[0] switch
    {
        ServerFrame.Ok or ServerFrame.Done => null,
        ServerFrame.Error => Read(message),
        _ => throw Unexpected(message),
    };

    public static MySqlProtocolException Unexpected(ReadOnlySpan<byte> message) =>
        new($"The server sent an X Protocol frame of type {message[0]} out of turn.");
}
