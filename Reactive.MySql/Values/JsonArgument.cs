namespace Reactive.MySql.Values;

/// <summary>A value that is to be bound as JSON, once the options that say how are known.</summary>
internal sealed record JsonArgument(object Value, Type Type);
