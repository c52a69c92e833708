using System.Data.Common;

namespace Reactive.MySql.Data;

/// <summary>Makes this provider's ADO.NET objects for code that names no provider.</summary>
public sealed class MySqlFactory : DbProviderFactory
{
    /// <summary>The one instance, which <see cref="DbProviderFactories"/> looks for by this name.</summary>
    public static readonly MySqlFactory Instance = new();

    private MySqlFactory()
    {
    }

    /// <inheritdoc/>
    public override bool CanCreateBatch => true;

    /// <inheritdoc/>
    public override bool CanCreateCommandBuilder => true;

    /// <inheritdoc/>
    public override bool CanCreateDataAdapter => true;

    /// <inheritdoc/>
    public override MySqlBatch CreateBatch() => new();

    /// <inheritdoc/>
    public override MySqlBatchCommand CreateBatchCommand() => new();

    /// <inheritdoc/>
    public override MySqlCommand CreateCommand() => new();

    /// <inheritdoc/>
    public override MySqlCommandBuilder CreateCommandBuilder() => new();

    /// <inheritdoc/>
    public override MySqlConnection CreateConnection() => new();

    /// <inheritdoc/>
    public override MySqlConnectionStringBuilder CreateConnectionStringBuilder() => [];

    /// <inheritdoc/>
    public override MySqlDataAdapter CreateDataAdapter() => new();

    /// <inheritdoc/>
    public override MySqlDataSource CreateDataSource(string connectionString) => new(connectionString);

    /// <inheritdoc/>
    public override MySqlParameter CreateParameter() => new();
}
