using Reactive.MySql.Connections;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>
/// Chooses the cheapest plan that is known to be exact for a query. Whatever it does not understand leads to the next one down.
/// </summary>
internal sealed class Planner
{
    private readonly SelectSyntax _syntax;
    private readonly LiveTable[] _tables;
    private readonly KeyPartFinder _keys;

    private Planner(Connection connection, LiveQuery query, Dependencies dependencies, CancellationToken token)
    {
        _syntax = new SelectSyntax(ParsedSql.Of(query.Text, connection.State.Dialect), connection.State.Database ?? "");
        _tables = [.. _syntax.Tables.Select(table => Require(dependencies.Find(table.Name), table))];
        _keys = new KeyPartFinder(connection, _syntax.Render(_syntax.From), query.Values, token);
    }

    public static async Task<QueryPlan> PlanAsync(
        Connection connection, LiveQuery query, Dependencies dependencies, CancellationToken token)
    {
        var plan = new QueryPlan(dependencies, WatchPlan.Whole, "");
        try
        {
            var planner = new Planner(connection, query, dependencies, token);
            (RowSource source, ExpressionReader expressions, ColumnSet result) = await planner.ReadSourceAsync().ConfigureAwait(false);
            plan = plan with { Source = source };
            return await planner.ShapeAsync(plan, expressions, result).ConfigureAwait(false);
        }
        catch (Exception error) when (ReasonIn(error) is { } reason)
        {
            return plan with { Reason = reason };
        }
    }

    /// <summary>Why a failure means that a query cannot be maintained; null if it says nothing of that.</summary>
    /// <remarks>If the query itself is at fault, running it whole gives the user the server's own error for it.</remarks>
    public static string? ReasonIn(Exception error) => error switch
    {
        CannotMaintainException => error.Message,
        MySqlException { IsTransient: false, Code: not MySqlErrorCode.QueryInterrupted } refusal =>
            $"The server refused a statement that maintaining it needs, with error {refusal.Number}.",
        ArgumentException or InvalidCastException => "One of its values cannot be used in the statements that would maintain it.",
        _ => null,
    };

    private static LiveTable Require(LiveTable? table, JoinedTable joined) => table switch
    {
        null => throw new CannotMaintainException($"The definition of {joined.Name}, or of a table that cascades to it, cannot be read."),
        { Definition.IsView: true } => throw new CannotMaintainException($"{table.Name} is a view. Watch the view's own query instead."),
        { IsInnoDb: false } or { Definition.IsVersioned: true } =>
            throw new CannotMaintainException($"{table.Name} is not a plain InnoDB table."),
        { Key: [] } => throw new CannotMaintainException($"{table.Name} has no primary key."),
        { SearchKey: [] } => throw new CannotMaintainException($"The primary key of {table.Name} has a type that cannot be searched for."),
        _ => table,
    };

    private async Task<(RowSource, ExpressionReader, ColumnSet)> ReadSourceAsync()
    {
        // The whole query, so that a mistake in it is never hidden by a statement of ours that happens to work.
        int end = _syntax.Clause("LIMIT")?.Start.Value - 1 ?? _syntax.Tokens.Statements()[0].End.Value;
        ColumnSet result = await _keys.DescribeAsync(_syntax.Render(0..end)).ConfigureAwait(false);
        var expressions = new ExpressionReader(_syntax, _tables, result);
        SourceTable[] tables = [.. _syntax.Tables.Zip(_tables, (joined, table) => new SourceTable(
            table.Name.ToLower(), [.. table.SearchKey.Select(joined.Qualify)],
            joined.IsOptional ? _syntax.Render(joined.JoinedSoFar) : null))];
        string where = _syntax.Clause("WHERE") is { } condition ? _syntax.Render(condition) : "TRUE";
        RoutePlan? routes = await RoutePlan.FindAsync(_syntax, expressions, _keys).ConfigureAwait(false);
        return (new RowSource(_syntax.Render(_syntax.From), where, tables, routes), expressions, result);
    }

    private static bool IsNull(Expression value) => value.Text.Equals("NULL", StringComparison.OrdinalIgnoreCase);

    private async Task<QueryPlan> ShapeAsync(QueryPlan plan, ExpressionReader expressions, ColumnSet result)
    {
        TokenList tokens = _syntax.Tokens;
        if (Enumerable.Range(0, tokens.Count).Any(i => tokens.Is(i, "OVER")))
            throw new CannotMaintainException("It has a window function.");
        if (tokens.Is(_syntax.SelectList.Start.Value, "STRAIGHT_JOIN", "HIGH_PRIORITY")
            || tokens.Text(1, 1).StartsWith("SQL_", StringComparison.OrdinalIgnoreCase))
            throw new CannotMaintainException("It has an option after SELECT.");

        List<Expression> groups = expressions.ReadGroups();
        bool aggregates = groups.Count > 0 || expressions.HasAggregates, isGrouped = aggregates || _syntax.IsDistinct;
        if (isGrouped && (expressions.Items is null || (aggregates && _syntax.IsDistinct)))
            throw new CannotMaintainException("It groups rows, and has DISTINCT or a star that leaves columns out as well.");
        groups = _syntax.IsDistinct ? expressions.Items! : groups;
        if (groups.Exists(group => group.IsConstant))
            throw new CannotMaintainException("It groups by a constant.");

        Expression? having = expressions.ReadHaving(groups);
        List<(Expression Value, bool IsDescending)> order = expressions.ReadOrder().FindAll(item => !IsNull(item.Value));
        if (order.Exists(item => item.Value.IsConstant))
            throw new CannotMaintainException("It sorts by a constant, which the server may take for a position.");
        if (order.Exists(item => item.Value.HasAggregate && item.Value.Columns.Exists(column => column.Type is "enum" or "set")))
            throw new CannotMaintainException("It sorts by the least or greatest of an ENUM or SET.");
        if (isGrouped)
            StableAggregates.Require([.. expressions.Items!, .. order.Select(item => item.Value), having ?? new([])], _keys.Session);

        List<KeyPart> identity = [], orderParts = [];
        foreach (Expression group in groups)
            identity.Add(await _keys.FindAsync(group).ConfigureAwait(false));
        foreach (ColumnUse column in isGrouped ? [] : KeyColumns())
            identity.Add(await IdentifyByAsync(column, result).ConfigureAwait(false));
        foreach ((Expression value, bool isDescending) in order)
            orderParts.Add(await _keys.FindAsync(value).ConfigureAwait(false) with { IsDescending = isDescending });

        (string? limit, string? offset) = ReadLimit();
        var shape = new ResultShape(_syntax.Render(_syntax.SelectList), result.Count, [.. identity], [.. orderParts])
        {
            IsGrouped = isGrouped,
            Having = having?.Text,
            HavingAggregates = having?.HasAggregate == true,
            Limit = limit,
            Offset = offset,
            OrderAggregates = [.. order.Select(item => item.Value.HasAggregate)],
        };
        if (!isGrouped)
            return plan with { Shape = shape, Kind = WatchPlan.Rows };

        try
        {
            Folding folding = await Folding.FindAsync(shape, expressions.Items!, having, order.ConvertAll(item => item.Value), _keys)
                .ConfigureAwait(false);
            return plan with { Shape = shape, Folding = folding, Kind = WatchPlan.Totals };
        }
        catch (Exception error) when (groups.Count > 0 && ReasonIn(error) is { } reason)
        {
            return plan with { Shape = shape, Kind = WatchPlan.Groups, Reason = reason };
        }
    }

    private IEnumerable<ColumnUse> KeyColumns() => _syntax.Tables.Zip(_tables).SelectMany(
        pair => pair.Second.Key.Select(column => pair.Second.Use(column, pair.First.Qualify(column))!));

    // A key only has to tell rows apart, which its bytes do. Its own order is preferred for rows that the user's order leaves tied.
    private async Task<KeyPart> IdentifyByAsync(ColumnUse column, ColumnSet result)
    {
        try
        {
            return await _keys.FindAsync(Expression.Of(column)).ConfigureAwait(false);
        }
        catch (CannotMaintainException)
        {
            return new KeyPart(column.Text, "CAST(# AS BINARY)", result[0]);
        }
    }

    private (string? Limit, string? Offset) ReadLimit()
    {
        if (_syntax.Clause("LIMIT") is not { } run)
            return (null, null);
        int first = run.Start.Value;
        string At(int token) => _syntax.Render(token..(token + 1));
        return (run.End.Value - first) switch
        {
            1 => (At(first), null),
            3 => _syntax.Tokens.Is(first + 1, ",") ? (At(first + 2), At(first)) : (At(first), At(first + 2)),
            _ => throw new CannotMaintainException("Its LIMIT is not understood."),
        };
    }
}
