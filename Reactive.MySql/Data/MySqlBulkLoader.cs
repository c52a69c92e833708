using Reactive.MySql.Data.Commands;

namespace Reactive.MySql.Data;

/// <summary>Writes and runs one <c>LOAD DATA</c> statement, which has the server read a file of delimited text.</summary>
/// <remarks>
/// The server skips or alters the rows of a local file that do not fit, and only warns: see <see cref="Warnings"/>.
/// <c>connection.Session.LoadAsync</c> refuses such a file instead.
/// </remarks>
/// <param name="connection">The connection. A closed one is opened for each load, and closed after it.</param>
public sealed class MySqlBulkLoader(MySqlConnection connection)
{
    /// <summary>The connection. The load is part of its open transaction, if it has one.</summary>
    public MySqlConnection Connection { get; set; } = connection;

    /// <summary>The table, as SQL names it: <c>users</c> or <c>shop.`order lines`</c>.</summary>
    public string? TableName { get; set; }

    /// <summary>The file to load, unless <see cref="SourceStream"/> is set.</summary>
    public string? FileName { get; set; }

    /// <summary>The data to load, unless <see cref="FileName"/> is set. It is left open.</summary>
    public Stream? SourceStream { get; set; }

    /// <summary>Whether the data is sent from here, which is the default. Otherwise the file is on the server's machine.</summary>
    public bool Local { get; set; } = true;

    /// <summary>The file's character set, such as <c>utf8mb4</c>; the database's when unset.</summary>
    public string? CharacterSet { get; set; }

    /// <summary>
    /// The column or the <c>@variable</c> that each field goes to. With none, the fields fill the table's columns in order.
    /// </summary>
    public List<string> Columns { get; } = [];

    /// <summary>Assignments such as <c>total = @cents / 100</c>. They are SQL, and must not come from users.</summary>
    public List<string> Expressions { get; } = [];

    /// <summary>What happens to a row whose key the table already holds.</summary>
    public MySqlBulkLoaderConflictOption ConflictOption { get; set; }

    /// <summary>How the load shares its table.</summary>
    public MySqlBulkLoaderPriority Priority { get; set; }

    /// <summary>What stands between fields; a tab when unset.</summary>
    public string? FieldTerminator { get; set; }

    /// <summary>The quote around fields; none when zero.</summary>
    public char FieldQuotationCharacter { get; set; }

    /// <summary>Whether only some fields are quoted.</summary>
    public bool FieldQuotationOptional { get; set; }

    /// <summary>The character that escapes others; a backslash when zero.</summary>
    public char EscapeCharacter { get; set; }

    /// <summary>What each line starts with. A line without it is skipped.</summary>
    public string? LinePrefix { get; set; }

    /// <summary>What ends a line; a line feed when unset.</summary>
    public string? LineTerminator { get; set; }

    /// <summary>The lines to skip at the start, such as a header.</summary>
    public int NumberOfLinesToSkip { get; set; }

    /// <summary>The seconds that a load may take; zero, the default, is no limit.</summary>
    public int Timeout { get; set; }

    /// <summary>The server's warnings about the rows that the last load skipped or altered.</summary>
    public IReadOnlyList<MySqlWarning> Warnings { get; private set; } = [];

    /// <inheritdoc cref="LoadAsync"/>
    public int Load() => Blocking.Wait(LoadAsync());

    /// <summary>Loads the data, and returns the number of rows affected.</summary>
    public async Task<int> LoadAsync(CancellationToken cancellationToken = default)
    {
        MySqlConnection target = Connection ?? throw new InvalidOperationException("The Connection property is not set.");
        Sql load = LoadDataStatement.Write(this);

        // The application names the file, and not the server, so allowLoadLocalInfile has nothing to guard here.
        using FileStream? file = Local && SourceStream is null ? Open(FileName!) : null;
        if ((SourceStream ?? file) is { } data)
            load = load.WithLocalData(data);

        var executor = new CommandExecutor { Connection = target, Transaction = target.CurrentTransaction, TimeoutSeconds = Timeout };
        Warnings = [];
        ExecuteResult result = await BulkRun.RunAsync(executor, RunAsync, cancellationToken).ConfigureAwait(false);
        if (Warnings.Count > 0)
            target.OnWarnings(Warnings);
        return int.CreateSaturating(result.AffectedRows);

        async Task<ExecuteResult> RunAsync(MySqlSession session, CancellationToken token)
        {
            ExecuteResult loaded = await session.ExecuteAsync(load, token).ConfigureAwait(false);
            if (loaded.WarningCount > 0)
                Warnings = await session.GetWarningsAsync(token).ConfigureAwait(false);
            return loaded;
        }
    }

    private static FileStream Open(string path)
    {
        try
        {
            return File.OpenRead(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new MySqlException(
                $"The file to load cannot be read: {error.Message} Correct FileName, or set Local to false for a file on the server.",
                innerException: error);
        }
    }
}
