using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Reactive.MySql.Configuration;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data;

/// <summary>Builds a <c>key=value;</c> connection string. The indexer takes every option of the driver, in any of its spellings.</summary>
[SuppressMessage("Design", "CA1010", Justification = "The base class decides which collection interfaces there are.")]
[SuppressMessage("Naming", "CA1710", Justification = "ADO.NET decides the name.")]
[UnconditionalSuppressMessage("Trimming", "IL2113", Justification = "The base class keeps its designer support, which nothing here calls.")]
public sealed class MySqlConnectionStringBuilder : DbConnectionStringBuilder
{
    /// <summary>The spellings that are written, by option. Other providers read these too.</summary>
    private static readonly Dictionary<string, string> Spellings = new(new[]
    {
        "Server", "Port", "User ID", "Password", "Database", "Application Name", "Character Set", "SSL Mode", "SSL CA", "SSL Cert",
        "SSL Key", "Certificate Password", "TLS Version", "Allow Public Key Retrieval", "Server RSA Public Key File", "Pooling",
        "Minimum Pool Size", "Maximum Pool Size", "Connection Lifetime", "Connection Idle Timeout", "Connection Reset",
        "Connection Timeout", "Default Command Timeout", "Cancellation Timeout", "Keep Alive", "Allow Load Local Infile",
        "Allow User Variables", "Auto Enlist", "Use XA Transactions", "Ignore Command Transaction", "Persist Security Info",
        "Convert Zero DateTime", "DateTime Kind", "GUID Format", "Treat Tiny As Boolean", "Ignore Prepare", "Interactive Session",
        "Pipelining", "Use Affected Rows", "Use Compression", "Compatibility", "Load Balance", "Connection Protocol", "Pipe Name",
        "Certificate Store Location", "Certificate Thumbprint", "Skip Certificate Revocation Check", "TLS Cipher Suites",
        "DNS Check Interval", "Allow Zero DateTime", "No Backslash Escapes", "Old Guids", "Server Redirection Mode", "Server SPN",
    }.ToDictionary(key => OptionTable.Find(key)!.Name))
    {
        ["connectTimeout"] = "Connection Timeout",
        ["commandTimeout"] = "Default Command Timeout",
    };

    /// <summary>Creates an empty builder.</summary>
    public MySqlConnectionStringBuilder()
    {
    }

    /// <summary>Creates a builder that starts from a connection string, which cannot be a URL.</summary>
    public MySqlConnectionStringBuilder(string? connectionString)
    {
        if (connectionString is not null && UrlReader.IsUrl(connectionString))
            throw new ArgumentException(
                "The builder takes key=value pairs. To change a URL's options, use MySqlOptions.Parse(url) with { ... }.");
        Settings settings = ConnectionStringReader.Read(connectionString ?? "");
        foreach ((string key, string value) in settings)
            this[settings.Resolve(key).Name] = value;
    }

    /// <summary>The hosts, between commas.</summary>
    [AllowNull]
    public string Server { get => Text("Server"); set => this["Server"] = value; }

    /// <summary>The port of hosts that name none.</summary>
    public uint Port
    {
        get => Text("Port") is { Length: > 0 } port ? uint.Parse(port, CultureInfo.InvariantCulture) : 3306;
        set => this["Port"] = value;
    }

    /// <summary>The account.</summary>
    [AllowNull]
    public string UserID { get => Options.User; set => this["User ID"] = value; }

    /// <summary>The account's password.</summary>
    [AllowNull]
    public string Password { get => Options.Password ?? ""; set => this["Password"] = value; }

    /// <summary>The default database.</summary>
    [AllowNull]
    public string Database { get => Options.Database ?? ""; set => this["Database"] = value; }

    /// <summary>Names the application to the server, and the pool in metrics.</summary>
    [AllowNull]
    public string ApplicationName { get => Options.ApplicationName ?? ""; set => this["Application Name"] = value; }

    /// <summary>The connection's character set; utf8mb4 when empty.</summary>
    [AllowNull]
    public string CharacterSet { get => Options.CharacterEncoding ?? ""; set => this["Character Set"] = value; }

    /// <summary>Whether TLS is used and what is verified.</summary>
    public MySqlSslMode SslMode { get => Options.SslMode; set => this["SSL Mode"] = value; }

    /// <summary>A file of the authorities to trust.</summary>
    [AllowNull]
    public string SslCa { get => Options.SslCa ?? ""; set => this["SSL CA"] = value; }

    /// <summary>A file with the client's certificate.</summary>
    [AllowNull]
    public string SslCert { get => Options.SslCert ?? ""; set => this["SSL Cert"] = value; }

    /// <summary>A file with the client's private key.</summary>
    [AllowNull]
    public string SslKey { get => Options.SslKey ?? ""; set => this["SSL Key"] = value; }

    /// <summary>Another name for <see cref="SslCert"/>.</summary>
    [AllowNull]
    public string CertificateFile { get => SslCert; set => this["SSL Cert"] = value; }

    /// <summary>The password of the client's certificate.</summary>
    [AllowNull]
    public string CertificatePassword
    {
        get => Options.ClientCertificateKeyStorePassword ?? "";
        set => this["Certificate Password"] = value;
    }

    /// <summary>The TLS versions to allow.</summary>
    [AllowNull]
    public string TlsVersion { get => Text("TLS Version"); set => this["TLS Version"] = value; }

    /// <summary>Whether to trust the RSA key that the server sends for a login without TLS.</summary>
    public bool AllowPublicKeyRetrieval { get => Options.AllowPublicKeyRetrieval; set => this["Allow Public Key Retrieval"] = value; }

    /// <summary>A file with the server's RSA public key.</summary>
    [AllowNull]
    public string ServerRsaPublicKeyFile { get => Options.ServerRsaPublicKeyFile ?? ""; set => this["Server RSA Public Key File"] = value; }

    /// <summary>Whether connections are kept for reuse.</summary>
    public bool Pooling { get => Options.Pooling; set => this["Pooling"] = value; }

    /// <summary>The connections that the pool keeps open.</summary>
    public uint MinimumPoolSize { get => (uint)Options.MinPoolSize; set => this["Minimum Pool Size"] = value; }

    /// <summary>The most connections in the pool.</summary>
    public uint MaximumPoolSize { get => (uint)Options.MaxPoolSize; set => this["Maximum Pool Size"] = value; }

    /// <summary>The seconds after which a connection is replaced; zero is never.</summary>
    public uint ConnectionLifeTime { get => Seconds(Options.ConnectionLifetime); set => this["Connection Lifetime"] = value; }

    /// <summary>The seconds after which an idle connection is closed.</summary>
    public uint ConnectionIdleTimeout { get => Seconds(Options.ConnectionIdleTimeout); set => this["Connection Idle Timeout"] = value; }

    /// <summary>Whether every returned connection is reset, and not only one that may hold state.</summary>
    public bool ConnectionReset
    {
        get => ContainsKey("Connection Reset")
            ? Options.ConnectionReset == MySqlConnectionReset.Always
            : Compatibility == MySqlCompatibility.MySqlConnector;
        set => this["Connection Reset"] = value;
    }

    /// <summary>The seconds to wait for a connection.</summary>
    public uint ConnectionTimeout { get => Seconds(Options.ConnectTimeout); set => this["Connection Timeout"] = value; }

    /// <summary>The seconds that a command may take; zero is no limit.</summary>
    public uint DefaultCommandTimeout
    {
        get => ContainsKey("Default Command Timeout") ? Seconds(Options.CommandTimeout) : ClientSource.UsualCommandTimeout;
        set => this["Default Command Timeout"] = value;
    }

    /// <summary>The seconds to try to stop a statement before closing its connection.</summary>
    public int CancellationTimeout { get => (int)Seconds(Options.CancellationTimeout); set => this["Cancellation Timeout"] = value; }

    /// <summary>The idle seconds before a TCP keep-alive probe; zero is the system's.</summary>
    public uint Keepalive { get => Seconds(Options.TcpKeepAliveTime); set => this["Keep Alive"] = value; }

    /// <summary>Whether LOAD DATA LOCAL may send the file that it names.</summary>
    public bool AllowLoadLocalInfile { get => Options.AllowLoadLocalInfile; set => this["Allow Load Local Infile"] = value; }

    /// <summary>Whether an <c>@name</c> without a parameter is a user variable.</summary>
    public bool AllowUserVariables { get => Options.AllowUserVariables; set => this["Allow User Variables"] = value; }

    /// <summary>Whether a connection joins the ambient transaction when it opens.</summary>
    public bool AutoEnlist { get => Options.AutoEnlist; set => this["Auto Enlist"] = value; }

    /// <summary>Whether System.Transactions uses XA.</summary>
    public bool UseXaTransactions { get => Options.UseXaTransactions; set => this["Use XA Transactions"] = value; }

    /// <summary>Whether a command's transaction goes unchecked.</summary>
    public bool IgnoreCommandTransaction { get => Options.IgnoreCommandTransaction; set => this["Ignore Command Transaction"] = value; }

    /// <summary>Whether an opened connection still shows its password.</summary>
    public bool PersistSecurityInfo { get => Options.PersistSecurityInfo; set => this["Persist Security Info"] = value; }

    /// <summary>Whether 0000-00-00 reads as <see cref="DateTime.MinValue"/>.</summary>
    public bool ConvertZeroDateTime
    {
        get => Options.ZeroDateTimeBehavior == MySqlZeroDateTimeBehavior.Round;
        set => this["Convert Zero DateTime"] = value;
    }

    /// <summary>The kind of the dates that a reader returns.</summary>
    public DateTimeKind DateTimeKind { get => Options.DateTimeKind; set => this["DateTime Kind"] = value; }

    /// <summary>How a <see cref="Guid"/> is stored.</summary>
    public MySqlGuidFormat GuidFormat { get => Options.GuidFormat; set => this["GUID Format"] = value; }

    /// <summary>Whether TINYINT(1) reads as <see cref="bool"/>.</summary>
    public bool TreatTinyAsBoolean { get => Options.TinyInt1IsBit; set => this["Treat Tiny As Boolean"] = value; }

    /// <summary>Whether values are written into the SQL instead of being sent to a prepared statement.</summary>
    public bool IgnorePrepare { get => !Options.UseServerPrepStmts; set => this["Ignore Prepare"] = value; }

    /// <summary>Whether the server applies interactive_timeout.</summary>
    public bool InteractiveSession { get => Options.InteractiveClient; set => this["Interactive Session"] = value; }

    /// <summary>Whether a request may be sent before the last is answered.</summary>
    public bool Pipelining { get => Options.Pipelining; set => this["Pipelining"] = value; }

    /// <summary>Whether an UPDATE counts changed rows instead of matched ones.</summary>
    public bool UseAffectedRows { get => Options.UseAffectedRows; set => this["Use Affected Rows"] = value; }

    /// <summary>Whether the classic protocol is compressed.</summary>
    public bool UseCompression { get => Options.UseCompression; set => this["Use Compression"] = value; }

    /// <summary>The driver whose conventions the application was written for.</summary>
    public MySqlCompatibility Compatibility { get => Word("Compatibility", MySqlCompatibility.None); set => this["Compatibility"] = value; }

    /// <summary>How several servers are used.</summary>
    public MySqlLoadBalance LoadBalance
    {
        get => Word("Load Balance", Compatibility == MySqlCompatibility.None ? MySqlLoadBalance.FailOver : MySqlLoadBalance.RoundRobin);
        set => this["Load Balance"] = value;
    }

    /// <summary>How the server is reached.</summary>
    public MySqlConnectionProtocol ConnectionProtocol
    {
        get => Word("Connection Protocol", MySqlConnectionProtocol.Tcp);
        set => this["Connection Protocol"] = value;
    }

    /// <summary>The named pipe, for <see cref="MySqlConnectionProtocol.Pipe"/>.</summary>
    [AllowNull]
    public string PipeName { get => ContainsKey("Pipe Name") ? Text("Pipe Name") : "MYSQL"; set => this["Pipe Name"] = value; }

    /// <summary>The system store that holds the client's certificate.</summary>
    public MySqlCertificateStoreLocation CertificateStoreLocation
    {
        get => Word("Certificate Store Location", MySqlCertificateStoreLocation.None);
        set => this["Certificate Store Location"] = value;
    }

    /// <summary>Picks the client's certificate from the system store.</summary>
    [AllowNull]
    public string CertificateThumbprint { get => Text("Certificate Thumbprint"); set => this["Certificate Thumbprint"] = value; }

    /// <summary>The cipher suites to allow.</summary>
    [AllowNull]
    public string TlsCipherSuites { get => Text("TLS Cipher Suites"); set => this["TLS Cipher Suites"] = value; }

    /// <summary>Whether 0000-00-00 can be read: as a <see cref="MySqlDateTime"/> under <see cref="Compatibility"/>.</summary>
    public bool AllowZeroDateTime { get => Flag("Allow Zero DateTime"); set => this["Allow Zero DateTime"] = value; }

    /// <summary>Whether a <see cref="Guid"/> is stored as <see cref="MySqlGuidFormat.LittleEndianBinary16"/>.</summary>
    public bool OldGuids { get => Flag("Old Guids"); set => this["Old Guids"] = value; }

    /// <summary>Whether the server may redirect a connection. The driver follows no redirection, and refuses to require one.</summary>
    public MySqlServerRedirectionMode ServerRedirectionMode
    {
        get => Word("Server Redirection Mode", MySqlServerRedirectionMode.Disabled);
        set => this["Server Redirection Mode"] = value;
    }

    /// <summary>It has no effect, since the driver follows the session's sql_mode.</summary>
    public bool NoBackslashEscapes { get => Flag("No Backslash Escapes"); set => this["No Backslash Escapes"] = value; }

    /// <summary>It has no effect, since revocation is never checked.</summary>
    public bool SkipCertificateRevocationCheck
    {
        get => Flag("Skip Certificate Revocation Check");
        set => this["Skip Certificate Revocation Check"] = value;
    }

    /// <summary>It has no effect, since host names are resolved for every new connection.</summary>
    public uint DnsCheckInterval
    {
        get => uint.TryParse(Text("DNS Check Interval"), CultureInfo.InvariantCulture, out uint seconds) ? seconds : 0;
        set => this["DNS Check Interval"] = value;
    }

    /// <summary>It has no effect, since Kerberos logins are not built in.</summary>
    [AllowNull]
    public string ServerSPN { get => Text("Server SPN"); set => this["Server SPN"] = value; }

    private MySqlOptions Options => Read(Keys.Cast<string>().Select(key => (key, Text(key))));

    /// <summary>An option's value as text; empty if it is not set. Null removes it.</summary>
    /// <exception cref="ArgumentException">The key is unknown, or the value is not one that it takes.</exception>
    [AllowNull]
    public override object this[string keyword]
    {
        get => Text(new Settings().Resolve(keyword ?? throw new ArgumentNullException(nameof(keyword))).Name);
        set
        {
            string? text = value is null ? null : Convert.ToString(value, CultureInfo.InvariantCulture);
            string key = Spell(keyword);
            Read([(key, text ?? "")]);
            base[key] = text;
        }
    }

    /// <inheritdoc/>
    public override bool ContainsKey(string keyword) => base.ContainsKey(Spell(keyword));

    /// <inheritdoc/>
    public override bool Remove(string keyword) => base.Remove(Spell(keyword));

    /// <inheritdoc/>
    public override bool ShouldSerialize(string keyword) => base.ShouldSerialize(Spell(keyword));

    /// <inheritdoc/>
    public override bool TryGetValue(string keyword, [NotNullWhen(true)] out object? value) => base.TryGetValue(Spell(keyword), out value);

    private static string Spell(string keyword)
    {
        ArgumentNullException.ThrowIfNull(keyword);
        return OptionTable.Find(keyword) is { } option ? Spellings.GetValueOrDefault(option.Name, option.Name) : keyword;
    }

    // Options are not checked against each other here, since they are set one at a time.
    private static MySqlOptions Read(IEnumerable<(string Key, string Value)> entries)
    {
        var settings = new Settings();
        foreach ((string key, string value) in entries)
            settings.Append(key, value);
        return new SettingsBinder(isUrl: false).Apply(new MySqlOptions(), settings);
    }

    private static uint Seconds(TimeSpan time) => (uint)ClientSource.ToSeconds(time);

    private bool Flag(string key) => Keyword.Means(Text(key), "true");

    private T Word<T>(string key, T unset)
        where T : struct, Enum => Enum.TryParse(Keyword.Normalize(Text(key)), ignoreCase: true, out T value) ? value : unset;

    private string Text(string key) => TryGetValue(key, out object? value) ? (string)value : "";
}
