using System.Buffers.Binary;
using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Reads the reply to one COM_STMT_PREPARE: an error, or an id and the definitions of its parameters and columns.</summary>
internal sealed class PrepareReply(ClassicProtocol protocol)
{
    private const int FixedFieldsLength = 12;
    private const ushort AnyKey = ColumnFlags.PrimaryKey | ColumnFlags.UniqueKey | ColumnFlags.MultipleKey;

    private int _columnCount;
    private int? _remaining;

    public MySqlException? Error { get; private set; }

    public uint Id { get; private set; }

    public int ParameterCount { get; private set; }

    /// <summary>The types that the server has given the parameters. They mean something only where it derives them.</summary>
    public List<ColumnFamily> Parameters { get; } = [];

    public List<ColumnFamily> Columns { get; } = [];

    /// <summary>Whether one of the columns starts an index, which shows that it is not of a grouped or UNION view.</summary>
    public bool HasKeyColumn { get; private set; }

    /// <returns>Whether the reply is complete.</returns>
    public bool Read(ReadOnlySpan<byte> message)
    {
        if (_remaining is null)
        {
            ReadHeader(message);
        }
        else
        {
            _remaining--;
            if (!StatusPackets.IsEof(message))
                ReadDefinition(message);
        }

        return _remaining == 0;
    }

    private void ReadHeader(ReadOnlySpan<byte> message)
    {
        if (message is [StatusPackets.Error, ..])
        {
            Error = protocol.StatusPackets.ReadError(message);
            _remaining = 0;
            protocol.Ids.OnPrepareAnswered(null);
            return;
        }

        var reader = new PayloadReader(message);
        if (reader.ReadByte() != StatusPackets.Ok)
            throw new MySqlProtocolException("The server answered a prepare with neither OK nor an error.");
        Id = reader.ReadUInt32();
        _columnCount = reader.ReadUInt16();
        ParameterCount = reader.ReadUInt16();
        int eofPackets = protocol.Has(Capabilities.DeprecateEof) ? 0 : Math.Sign(_columnCount) + Math.Sign(ParameterCount);
        _remaining = _columnCount + ParameterCount + eofPackets;
        protocol.Ids.OnPrepareAnswered(Id);
    }

    // A definition ends with its collation, length, type, flags, decimals and two bytes of filler.
    private void ReadDefinition(ReadOnlySpan<byte> message)
    {
        if (message.Length < FixedFieldsLength)
            throw new MySqlProtocolException("The server described a column of a prepared statement in too few bytes.");

        ReadOnlySpan<byte> fields = message[^FixedFieldsLength..];
        bool isBinary = BinaryPrimitives.ReadUInt16LittleEndian(fields) == CharacterSet.Binary.DefaultCollationId;
        ushort flags = BinaryPrimitives.ReadUInt16LittleEndian(fields[7..]);
        bool isParameter = Parameters.Count < ParameterCount;
        (isParameter ? Parameters : Columns).Add(SafePlaceholders.FamilyOf(fields[6], (flags & ColumnFlags.Unsigned) != 0, isBinary));
        HasKeyColumn |= !isParameter && (flags & AnyKey) != 0;
    }
}
