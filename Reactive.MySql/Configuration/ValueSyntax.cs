namespace Reactive.MySql.Configuration;

/// <summary>How one kind of option value is written.</summary>
/// <param name="Takes">What a value looks like, as the end of "The key takes ...".</param>
/// <param name="Parse">Gives the value of a text, from a URL when the flag is set, or throws <see cref="FormatException"/>.</param>
internal sealed record ValueSyntax<T>(string Takes, Func<string, bool, T> Parse)
{
    public ValueSyntax(string takes, Func<string, T> parse)
        : this(takes, (text, _) => parse(text))
    {
    }

    /// <summary>The range, which also holds for a value set in code.</summary>
    public Func<T, bool> Allows { get; init; } = _ => true;

    public Func<T, string> Show { get; init; } = value => FormattableString.Invariant($"{value}");

    /// <summary>An empty text is a value; otherwise it leaves the default.</summary>
    public bool TakesEmpty { get; init; }

    public bool IsSecret { get; init; }

    public T Read(string text, bool isUrl) => Parse(text, isUrl) is var value && Allows(value) ? value : throw new FormatException();
}
