namespace Reactive.MySql.Configuration;

/// <summary>The options under one heading of the documentation.</summary>
internal sealed record OptionGroup(string Title, Option[] Options)
{
    /// <summary>The options steer the choice between hosts, so one host cannot have values of its own.</summary>
    public bool IsClientWide { get; init; }
}
