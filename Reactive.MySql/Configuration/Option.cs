using System.Collections;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Configuration;

/// <summary>One key of a URL or connection string: its spellings, its effect and its line in the documentation.</summary>
internal sealed record Option(string Name, string Description)
{
    private static readonly MySqlOptions Defaults = new();

    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>What a value looks like, as the end of "The key takes ...".</summary>
    public string Takes { get; init; } = "";

    /// <summary>The property of <see cref="MySqlOptions"/> that holds the value.</summary>
    public string? Property { get; init; }

    public Func<string>? Default { get; init; }

    public bool IsSecret { get; init; }

    /// <summary>
    /// Gives the options with a value applied; the flag says that the value is from a URL. It throws <see cref="FormatException"/>
    /// for a bad value. Null for a key that has no effect, or that the parser reads together with others.
    /// </summary>
    public Func<MySqlOptions, string, bool, MySqlOptions>? Apply { get; init; }

    /// <summary>Whether the property holds a value that could have been parsed.</summary>
    public Func<MySqlOptions, bool>? IsValid { get; init; }

    /// <summary>Whether the property holds anything but its default.</summary>
    public Func<MySqlOptions, bool>? IsSet { get; init; }

    /// <summary>The key is accepted and changes nothing; <see cref="Description"/> is the reason.</summary>
    public bool IsInert { get; init; }

    /// <summary>Whether a value asks for what the driver will not do; <see cref="Description"/> then gives the remedy.</summary>
    public Func<string, bool>? Refuses { get; init; }

    /// <summary>A key that sets one property. Other spellings follow the name in <paramref name="names"/>, after spaces.</summary>
    public static Option For<T>(
        string names,
        ValueSyntax<T> syntax,
        Func<MySqlOptions, T> get,
        Func<MySqlOptions, T, MySqlOptions> set,
        string description,
        [CallerArgumentExpression(nameof(get))] string getter = "") =>
        Translated(names, syntax, set, description) with
        {
            Property = getter[(getter.LastIndexOf('.') + 1)..],
            Default = () => syntax.Show(get(Defaults)),
            IsSet = options => !AreSame(get(options), get(Defaults)),
            IsValid = options => syntax.Allows(get(options)),
        };

    /// <summary>Another driver's key, which sets properties that have keys of their own.</summary>
    public static Option Translated<T>(string names, ValueSyntax<T> syntax, Func<MySqlOptions, T, MySqlOptions> set, string description) =>
        Named(names, description) with
        {
            Takes = syntax.Takes,
            IsSecret = syntax.IsSecret,
            Apply = (options, text, isUrl) => text.Length == 0 && !syntax.TakesEmpty ? options : set(options, syntax.Read(text, isUrl)),
        };

    public static Option Named(string names, string description)
    {
        var spellings = names.Split(' ');
        return new Option(spellings[0], description) { Aliases = spellings[1..] };
    }

    /// <summary>Reads a value of this key. The error never repeats the value: a misplaced separator can put a password in any.</summary>
    public T Read<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (FormatException)
        {
            throw new ArgumentException($"The option '{Name}' takes {Takes}.");
        }
    }

    private static bool AreSame(object? left, object? right) => left is IEnumerable items && right is IEnumerable others
        ? items.Cast<object>().SequenceEqual(others.Cast<object>())
        : Equals(left, right);
}
