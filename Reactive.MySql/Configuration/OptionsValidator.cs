namespace Reactive.MySql.Configuration;

internal static class OptionsValidator
{
    public static void Validate(MySqlOptions options)
    {
        if (options.Hosts is not { Count: > 0 })
            throw new ArgumentException("Hosts must name at least one server.");
    }
}
