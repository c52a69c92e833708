using System.Runtime.CompilerServices;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;

namespace Reactive.MySql;

/// <summary>
/// What a client or session can do only over <c>mysqlx://</c>. Over <c>mysql://</c> each method throws <see cref="NotSupportedException"/>.
/// </summary>
public static class XProtocolExtensions
{
    /// <summary>A collection of the current database, without asking the server whether it exists.</summary>
    public static DocumentCollection GetCollection(this MySqlExecutor db, string name) => db.GetSchema().GetCollection(name);

    /// <summary>A table or view of the current database, without asking the server whether it exists.</summary>
    public static MySqlTable GetTable(this MySqlExecutor db, string name) => db.GetSchema().GetTable(name);

    /// <summary>Creates a collection in the current database. It is an error if it exists.</summary>
    public static Task<DocumentCollection> CreateCollectionAsync(
        this MySqlExecutor db, string name, CancellationToken cancellationToken = default) =>
        db.GetSchema().CreateCollectionAsync(name, cancellationToken);

    /// <summary>Creates a collection in the current database.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<DocumentCollection> CreateCollectionAsync(
        this MySqlExecutor db, string name, CollectionOptions? options, CancellationToken cancellationToken = default) =>
        db.GetSchema().CreateCollectionAsync(name, options, cancellationToken);

    /// <summary>The named database, or the current one, without asking the server whether it exists.</summary>
    public static MySqlSchema GetSchema(this MySqlExecutor db, string? name = null)
    {
        RequireX(db);
        return name is "" ? throw new ArgumentException("A schema's name cannot be empty.", nameof(name)) : new MySqlSchema(db, name);
    }

    /// <summary>Creates a database. It is an error if it exists.</summary>
    public static async Task<MySqlSchema> CreateSchemaAsync(
        this MySqlExecutor db, string name, CancellationToken cancellationToken = default)
    {
        MySqlSchema schema = db.GetSchema(name);
        await db.ExecuteAsync($"CREATE DATABASE {Sql.Name(name)}", cancellationToken).ConfigureAwait(false);
        return schema;
    }

    /// <summary>The names of the databases that this user can see.</summary>
    public static async Task<IReadOnlyList<string>> ListSchemasAsync(this MySqlExecutor db, CancellationToken cancellationToken = default)
    {
        RequireX(db);
        List<Row> rows = await db.ListAsync(StatementCommand.Internal($"SHOW DATABASES"), cancellationToken).ConfigureAwait(false);
        return rows.ConvertAll(row => row.Get<string>(0));
    }

    /// <summary>
    /// The notices that arrive after subscribing: on a session those of its connection, on a client those of all its connections.
    /// It completes when that is disposed. A slow observer holds up nobody, and gets an error if it falls 65,536 behind.
    /// </summary>
    public static IObservable<MySqlNotice> ObserveNotices(this MySqlExecutor db)
    {
        RequireX(db);
        ClientContext context = db.Context;
        if (db is not MySqlSession session)
            return context.Observe(context.Notices.ReadAsync(_ => true, end => context.Disposed.Register(end)));

        StatusTracker state = session.Core.Status;
        return context.Observe(context.Notices.ReadAsync(
            notice => state.Status != ConnectionStatus.Closed && session.Connection is var own
                && (own.Id, own.Host) == (notice.ConnectionId, notice.Host),
            end => state.Changes.Subscribe(_ => { }, end)));
    }

    private static void RequireX(MySqlExecutor db)
    {
        ArgumentNullException.ThrowIfNull(db);
        if (db.Context.Options.Protocol != MySqlProtocol.X)
            throw new NotSupportedException(
                "Collections, table builders and notices need the X Protocol. "
                + "Use a mysqlx:// URL, with the server's X port (33060 by default).");
    }
}
