using System.Data;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>A parameter as its routine declares it.</summary>
internal sealed record RoutineParameter(string Name, ParameterDirection Direction, DbTypeInfo Type, CharacterSet? CharacterSet);

/// <summary>A procedure or function. A function's parameters start with its return value.</summary>
internal sealed record Routine(bool IsFunction, RoutineParameter[] Parameters);

/// <summary>Reads the parameters of stored routines from the server, and keeps the latest under <c>cacheCallableStmts</c>.</summary>
internal sealed class RoutineCatalog(MySqlOptions options)
{
    private readonly OrderedDictionary<ObjectName, Routine[]> _cache = [];

    /// <summary>The routine, or null if the account sees none. A procedure and a function may have the same name.</summary>
    public async Task<Routine?> FindAsync(MySqlSession session, ObjectName name, bool prefersFunction, CancellationToken cancellationToken)
    {
        name = name with { Database = name.Database ?? session.Database };
        Routine[]? found;
        lock (_cache)
        {
            if (_cache.Remove(name, out found))
                _cache.Add(name, found);
        }

        if (found is null)
            Remember(name, found = await ReadAsync(session, name, cancellationToken).ConfigureAwait(false));
        return found.FirstOrDefault(routine => routine.IsFunction == prefersFunction) ?? found.FirstOrDefault();
    }

    public void Clear()
    {
        lock (_cache)
            _cache.Clear();
    }

    private async Task<Routine[]> ReadAsync(MySqlSession session, ObjectName name, CancellationToken cancellationToken)
    {
        // Not a join, which MariaDB answers by reading every routine. The second part finds routines without parameters.
        List<Row> rows = await session.QueryOwnAsync(
            $"""
            SELECT ROUTINE_TYPE, ORDINAL_POSITION, PARAMETER_NAME, PARAMETER_MODE, DATA_TYPE, DTD_IDENTIFIER, CHARACTER_SET_NAME
            FROM information_schema.PARAMETERS WHERE SPECIFIC_SCHEMA = {name.Database} AND SPECIFIC_NAME = {name.Name}
            UNION ALL SELECT ROUTINE_TYPE, NULL, NULL, NULL, NULL, NULL, NULL FROM information_schema.ROUTINES
            WHERE ROUTINE_SCHEMA = {name.Database} AND ROUTINE_NAME = {name.Name} ORDER BY 2
            """,
            cancellationToken).ConfigureAwait(false);
        return
        [
            .. rows.GroupBy(row => row.Get<string>(0))
                .Select(routine => new Routine(routine.Key == "FUNCTION", [.. routine.Where(row => !row.IsNull(1)).Select(ToParameter)])),
        ];
    }

    private RoutineParameter ToParameter(Row row) => new(
        row.Get<string?>(2) ?? "",
        row.Get<string?>(3) switch
        {
            "IN" => ParameterDirection.Input,
            "OUT" => ParameterDirection.Output,
            "INOUT" => ParameterDirection.InputOutput,
            _ => ParameterDirection.ReturnValue,
        },
        DbTypes.OfDeclaration(row.Get<string>(4), row.Get<string>(5), options),
        row.Get<string?>(6) is { } characterSet ? CharacterSet.FromServerName(characterSet) : null);

    private void Remember(ObjectName name, Routine[] routines)
    {
        if (!options.CacheCallableStmts || routines.Length == 0)
            return;
        lock (_cache)
        {
            _cache[name] = routines;
            if (_cache.Count > options.CallableStmtCacheSize)
                _cache.RemoveAt(0);
        }
    }
}
