namespace Reactive.MySql.Tests.Changes.Live;

/// <summary>Makes up queries over a small shop, each with one order of its rows, and says which plan each must get.</summary>
internal sealed class QueryGenerator(Random random)
{
    public static readonly string[] Schema =
    [
        "CREATE TABLE shops (id INT PRIMARY KEY, town VARCHAR(9), stars TINYINT) CHARSET utf8mb4",
        """
        CREATE TABLE orders (id INT PRIMARY KEY, shop INT, kind ENUM('z','m','a'), tag VARCHAR(9) COLLATE utf8mb4_unicode_ci, qty INT,
            price DECIMAL(8,2), weight DOUBLE, at DATETIME(3), note TEXT, FOREIGN KEY (shop) REFERENCES shops (id) ON DELETE SET NULL ON UPDATE CASCADE
        ) CHARSET utf8mb4
        """,
        "CREATE TABLE items (ord INT, code VARCHAR(4), amount INT UNSIGNED, PRIMARY KEY (ord, code)) CHARSET latin1",
    ];

    private static readonly (string From, string Key, string[] Values)[] Sources =
    [
        ("orders o", "o.id", []),
        ("orders o JOIN shops s ON s.id = o.shop", "o.id", ["s.town", "s.stars"]),
        ("orders o LEFT JOIN shops s ON s.id = o.shop AND s.stars > 1", "o.id", ["s.town", "s.stars"]),
        ("shops s LEFT JOIN orders o ON o.shop = s.id", "s.id, o.id", ["s.town", "s.stars"]),
        ("orders o, items i", "o.id, i.code", ["i.code", "i.amount"]),
        ("shops s LEFT JOIN orders o ON o.shop = s.id LEFT JOIN items i ON i.ord = o.id AND i.amount > 2", "s.id, o.id, i.code", ["s.town", "i.amount"]),
        ("orders o LEFT JOIN items i ON i.ord = o.id JOIN orders p ON p.id = o.qty", "o.id, i.code", ["i.amount", "p.price"]),
    ];

    private static readonly string[] OrderValues =
        ["o.kind", "o.tag", "o.qty", "o.price", "o.weight", "o.at", "o.shop", "o.qty % 3", "DATE(o.at)", "o.price * o.qty", "UPPER(o.tag)"];

    private static readonly string[] Conditions =
        ["TRUE", "o.qty > 2", "o.tag = 'OSLO'", "o.id IS NULL OR o.price < 50", "o.kind <> 'm' AND o.qty BETWEEN 1 AND 7", "o.shop = 2", "o.tag IS NULL"];

    private static readonly string[] Totals =
    [
        "COUNT(*)", "COUNT(o.qty)", "SUM(o.qty)", "SUM(o.price * o.qty)", "AVG(o.qty)", "AVG(o.price)", "MIN(o.price)", "MAX(o.qty)", "MAX(o.at)",
        "MIN(o.weight)", "ROUND(AVG(o.price), 1)", "SUM(o.price) / COUNT(*)", "COALESCE(MAX(o.qty), 0) - MIN(o.qty)", "SUM(o.kind = 'a')",
        "CASE WHEN COUNT(*) > 3 THEN 'many' ELSE 'few' END", "100 * SUM(o.qty > 3) / COUNT(o.qty)", "COALESCE(AVG(o.qty), 0)", "LOWER(RTRIM(MAX(o.tag)))",
    ];

    public (string Sql, WatchPlan Plan) Next()
    {
        (string from, string key, string[] more) = Pick(Sources);
        string[] values = [.. OrderValues, .. more, .. more];
        string rows = $"FROM {from} WHERE ({Pick(Conditions)}){(from.Contains(',') ? " AND i.ord = o.id" : "")}";
        string limit = Pick("", "", " LIMIT 3", " LIMIT 2, 4");
        string Direction() => Pick("", " DESC");
        switch (random.Next(7))
        {
            case 0 or 1:
                return ($"SELECT {key}, {Pick(values)} AS v, {Pick(values)} {rows} ORDER BY {Pick("v", Pick(values))}{Direction()}, {key}{limit}", WatchPlan.Rows);
            case 2:
                return ($"SELECT {Pick(Totals)}, {Pick(Totals)} {rows}", WatchPlan.Totals);
            case 3:
                string other = Pick("COUNT(DISTINCT o.qty)", "SUM(o.weight)", "BIT_OR(o.qty)");
                return ($"SELECT {Pick(values)} g, {other} x {rows} GROUP BY g{Pick("", " HAVING x > 1")} ORDER BY x{Direction()}, g{limit}", WatchPlan.Groups);
            default:
                string having = Pick("", "", " HAVING COUNT(*) > 1", " HAVING AVG(o.qty) >= 2.6667", " HAVING MAX(o.qty) > 4 OR n = 1");
                string order = Pick("", $"n{Direction()}, ", $"SUM(o.price){Direction()}, ");
                return ($"SELECT {Pick(values)} AS g, COUNT(*) n, {Pick(Totals)}, {Pick(Totals)} {rows} GROUP BY 1{having} ORDER BY {order}g{Direction()}{limit}", WatchPlan.Totals);
        }
    }

    /// <param name="mayCascade">Whether it may change a shop's key or delete one.</param>
    public string NextWrite(bool mayCascade)
    {
        int Id() => random.Next(60);
        string Maybe(object value) => random.Next(6) == 0 ? "NULL" : FormattableString.Invariant($"{value}");
        string Text() => Maybe($"'{Pick("oslo", "Oslo", "OSLO ", "öslo", "rome", "Rome", "a", "a\t", "")}'");
        string Shop() => Maybe(random.Next(5));
        string Price() => Maybe(random.Next(-500, 9000) / 100m);
        return random.Next(mayCascade ? 14 : 12) switch
        {
            < 3 => $"INSERT IGNORE INTO orders (id, shop, kind, tag, qty, price, weight, at) VALUES ({Id()}, {Shop()}, {Maybe(random.Next(1, 4))}, {Text()}, "
                + $"{Maybe(random.Next(9))}, {Price()}, {Maybe(random.Next(40) / 4.0)}, {Maybe($"'2024-01-0{random.Next(1, 4)} 10:00:0{random.Next(9)}.5'")})",
            3 => $"UPDATE orders SET {Pick($"qty = {Maybe(random.Next(9))}", $"price = {Price()}", $"tag = {Text()}", "note = 'x'")} WHERE id % 20 = {random.Next(20)}",
            4 => $"UPDATE IGNORE orders SET {Pick($"id = {Id()}", $"shop = {Shop()}")} WHERE id = {Id()}",
            5 => $"DELETE FROM orders WHERE id = {Id()}",
            6 or 7 => $"REPLACE INTO items VALUES ({Id()}, '{Pick("x", "X", "é", "y")}', {Maybe(random.Next(6))})",
            8 => $"DELETE FROM items WHERE ord % 20 = {random.Next(20)}",
            9 => $"INSERT IGNORE INTO shops VALUES ({random.Next(5)}, {Text()}, {Maybe(random.Next(4))})",
            10 or 11 => $"UPDATE shops SET {Pick($"town = {Text()}", $"stars = {Maybe(random.Next(4))}")} WHERE id = {random.Next(5)}",
            12 => $"UPDATE IGNORE shops SET id = {random.Next(6)} WHERE id = {random.Next(6)}",
            _ => $"DELETE FROM shops WHERE id = {random.Next(6)}",
        };
    }

    private T Pick<T>(params T[] items) => items[random.Next(items.Length)];
}
