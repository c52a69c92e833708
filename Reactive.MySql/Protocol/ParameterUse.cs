namespace Reactive.MySql.Protocol;

/// <summary>What the server will do with a parameter, where that changes how its value is best sent.</summary>
internal enum ParameterUse : byte
{
    Other,
    Integer,
    StoredText,
}
