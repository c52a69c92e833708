namespace Reactive.MySql.Configuration;

/// <summary>The options under one heading of the documentation.</summary>
internal sealed record OptionGroup(string Title, Option[] Options)
{
    /// <summary>One host cannot have values of its own for these; see <see cref="ClientWideOptions"/>.</summary>
    public bool IsClientWide { get; init; }
}
