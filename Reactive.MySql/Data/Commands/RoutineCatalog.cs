using System.Data;
using System.Globalization;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>A parameter as its routine declares it.</summary>
internal sealed record RoutineParameter(string Name, ParameterDirection Direction, DbTypeInfo Type, CharacterSet? CharacterSet)
{
    /// <summary>The first number of its type, as 50 in VARCHAR(50); zero if that has none.</summary>
    public int Size { get; init; }
}

/// <summary>A procedure or function. A function's parameters start with its return value.</summary>
/// <remarks>The signature is a hash of the parameters, which <see cref="SignatureCheck"/> has the server compute again.</remarks>
internal sealed record Routine(bool IsFunction, RoutineParameter[] Parameters, ulong Signature);

/// <summary>Reads the parameters of stored routines from the server, and keeps the latest.</summary>
internal sealed class RoutineCatalog(MySqlOptions options)
{
    private const int UsualCapacity = 1024;

    private readonly OrderedDictionary<ObjectName, Routine[]> _cache = [];

    /// <summary>The routine, or null if the account sees none. Only <c>cacheCallableStmts</c> lets it be an earlier answer.</summary>
    public async Task<Routine?> FindAsync(MySqlSession session, ObjectName name, bool prefersFunction, CancellationToken cancellationToken)
    {
        name = name.In(session);
        Routine[]? earlier = Recall(name);
        if (options.CacheCallableStmts && earlier is not null)
            return Choose(earlier, prefersFunction);

        bool isFunction = Choose(earlier ?? [], prefersFunction)?.IsFunction ?? prefersFunction;
        bool? shows = RoutineDefinition.IsNeeded(session.State) ? isFunction : null;
        (Routine[] found, Row? definition) = await ReadAsync(session, name, shows, cancellationToken).ConfigureAwait(false);
        if (shows is not null && Choose(found, prefersFunction)?.IsFunction == !isFunction)
            (found, definition) = await ReadAsync(session, name, !isFunction, cancellationToken).ConfigureAwait(false);

        Routine? routine = Choose(found, prefersFunction);
        if (RoutineDefinition.MayBeNewer(session.State) && definition is { } row && RoutineDefinition.Differs(row, routine, session.State))
            throw RoutineDefinition.Changed(name);

        Remember(name, found);
        return routine;
    }

    /// <summary>The procedure as it was last read, which may be out of date.</summary>
    public Routine? RecallProcedure(ObjectName name) => Recall(name)?.FirstOrDefault(routine => !routine.IsFunction);

    public void Forget(ObjectName name)
    {
        lock (_cache)
            _cache.Remove(name);
    }

    public void Clear()
    {
        lock (_cache)
            _cache.Clear();
    }

    // A procedure and a function may have the same name.
    private static Routine? Choose(Routine[] routines, bool prefersFunction) =>
        routines.FirstOrDefault(routine => routine.IsFunction == prefersFunction) ?? routines.FirstOrDefault();

    // The definition is read first, and only if it is said whether that of a function or of a procedure.
    private async Task<(Routine[] Found, Row? Definition)> ReadAsync(
        MySqlSession session, ObjectName name, bool? showsFunction, CancellationToken cancellationToken)
    {
        object group = new();
        Task<Row?> definition = showsFunction is { } isFunction
            ? RoutineDefinition.ReadAsync(session, name, isFunction, group, cancellationToken)
            : Task.FromResult<Row?>(null);
        Task<Routine[]> found = ListAsync(session, name, group, cancellationToken);
        await Task.WhenAll(definition, found).ConfigureAwait(false);
        return (await found.ConfigureAwait(false), await definition.ConfigureAwait(false));
    }

    private async Task<Routine[]> ListAsync(MySqlSession session, ObjectName name, object group, CancellationToken cancellationToken)
    {
        // Not a join, which MariaDB answers by reading every routine. The second part finds routines without parameters.
        List<Row> rows = await session.QueryOwnAsync(
            $"""
            SELECT ROUTINE_TYPE, ORDINAL_POSITION, PARAMETER_NAME, PARAMETER_MODE, DATA_TYPE, DTD_IDENTIFIER, CHARACTER_SET_NAME,
              {SignatureCheck.ParameterHash}
            FROM information_schema.PARAMETERS WHERE SPECIFIC_SCHEMA = {name.Database} AND SPECIFIC_NAME = {name.Name}
            UNION ALL SELECT ROUTINE_TYPE, NULL, NULL, NULL, NULL, NULL, NULL, NULL FROM information_schema.ROUTINES
            WHERE ROUTINE_SCHEMA = {name.Database} AND ROUTINE_NAME = {name.Name} ORDER BY 2
            """,
            group,
            cancellationToken).ConfigureAwait(false);
        return [.. rows.GroupBy(row => row.Get<string>(0), (type, all) => ToRoutine(type, [.. all.Where(row => !row.IsNull(1))]))];
    }

    private Routine ToRoutine(string type, Row[] parameters) => new(
        type == "FUNCTION", [.. parameters.Select(ToParameter)], parameters.Aggregate(0ul, (hash, row) => hash ^ row.Get<ulong>(7)));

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
        row.Get<string?>(6) is { } characterSet ? CharacterSet.FromServerName(characterSet) : null)
    {
        Size = SizeOf(row.Get<string>(5)),
    };

    private static int SizeOf(string declaration) =>
        declaration.Split('(', ',', ')') is [_, var size, ..] && int.TryParse(size, CultureInfo.InvariantCulture, out int number)
            ? number
            : 0;

    private Routine[]? Recall(ObjectName name)
    {
        lock (_cache)
        {
            Routine[]? found = _cache.GetValueOrDefault(name);
            if (found is not null)
                Remember(name, found);
            return found;
        }
    }

    // The newest goes last.
    private void Remember(ObjectName name, Routine[] routines)
    {
        lock (_cache)
        {
            _cache.Remove(name);
            if (routines.Length > 0)
                _cache.Add(name, routines);
            if (_cache.Count > (options.CacheCallableStmts ? options.CallableStmtCacheSize : UsualCapacity))
                _cache.RemoveAt(0);
        }
    }
}
