namespace Reactive.MySql.Values;

/// <summary>A value that is to be bound as JSON, once the options that say how are known.</summary>
internal sealed record JsonArgument(object Value, Type Type)
{
    /// <summary>Whether nobody asked for JSON, so that a converter or a typed id's own form comes first.</summary>
    public bool YieldsToConverters { get; init; }
}
