namespace Reactive.MySql.Configuration;

internal static class OptionsParser
{
    public static MySqlOptions Parse(string text, Action<IDictionary<string, string>>? transform)
    {
        var url = new Uri(text);
        if (transform is not null || url.Query.Length > 0)
            throw new NotSupportedException("Keys are not read yet; set options with a 'with' expression.");
        var credentials = url.UserInfo.Split(':', 2);
        var isX = url.Scheme == "mysqlx";
        return new MySqlOptions
        {
            Protocol = isX ? MySqlProtocol.X : MySqlProtocol.Classic,
            Hosts = [new MySqlHost(url.IdnHost, url.Port > 0 ? url.Port : isX ? 33060 : 3306)],
            User = Uri.UnescapeDataString(credentials[0]),
            Password = credentials.Length > 1 ? Uri.UnescapeDataString(credentials[1]) : null,
            Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null,
        };
    }
}
