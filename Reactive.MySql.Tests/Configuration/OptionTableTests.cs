using System.Collections;
using System.Globalization;
using System.Reflection;
using Reactive.MySql.Configuration;

namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public class OptionTableTests
{
    private static readonly PropertyInfo[] Properties =
        typeof(MySqlOptions).GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);

    [TestMethod]
    public void Every_flag_number_and_time_has_a_key_that_sets_it_and_nothing_else()
    {
        var defaults = MySqlOptions.Parse("mysql://h");
        var scalars = Properties.Where(property => property.PropertyType.IsPrimitive || property.PropertyType == typeof(TimeSpan)).ToList();
        foreach (var property in scalars)
        {
            var option = OptionTable.All.Single(option => option.Property == property.Name);
            var value = property.GetValue(defaults) is bool flag ? $"{!flag}" : "77";
            foreach (var key in option.Aliases.Append(option.Name.ToUpperInvariant()))
            {
                var parsed = MySqlOptions.Parse($"mysql://h?{key}={value}");
                scalars.Where(other => !Equals(other.GetValue(parsed), other.GetValue(defaults))).Should().Equal(property);
            }
        }
    }

    [TestMethod]
    [DataRow("connectTimeout=1500", "ConnectTimeout", "00:00:01.5000000")]
    [DataRow("connectTimeout=2.5s", "ConnectTimeout", "00:00:02.5000000")]
    [DataRow("connectionTimeout=3", "ConnectTimeout", "00:00:03")]
    [DataRow("connectionLifetime=5 min", "ConnectionLifetime", "00:05:00")]
    [DataRow("defaultCommandTimeout=2147483647", "CommandTimeout", "24.20:31:23.6470000")]
    [DataRow("secondsBeforeRetryMaster=4", "TimeBeforeRetrySource", "00:00:04")]
    [DataRow("maxAllowedPacket=16M", "MaxAllowedPacket", "16777216")]
    [DataRow("maxRows=-1", "MaxRows", "0")]
    [DataRow("defaultFetchSize=-2147483648", "DefaultFetchSize", "0")]
    [DataRow("zeroDateTimeBehavior=CONVERT_TO_NULL", "ZeroDateTimeBehavior", "ConvertToNull")]
    [DataRow("convertZeroDateTime=true", "ZeroDateTimeBehavior", "Round")]
    [DataRow("oldGuids=true", "GuidFormat", "LittleEndianBinary16")]
    [DataRow("loadBalance=LeastConnections", "Topology", "LoadBalance")]
    [DataRow("loadBalance=LeastConnections", "LoadBalanceStrategy", "LeastConnections")]
    [DataRow("connectionReset=true", "ConnectionReset", "Always")]
    [DataRow("xdevapi.auth=SHA256_MEMORY", "XAuth", "Sha256Memory")]
    [DataRow("charset=UTF-8", "CharacterEncoding", "UTF-8")]
    [DataRow("connectionAttributes=a:1, b:x:y", "ConnectionAttributes", "[a, 1]|[b, x:y]")]
    [DataRow("xdevapi.connection-attributes=[a=1,b]", "ConnectionAttributes", "[a, 1]|[b, ]")]
    [DataRow("connectionAttributes=none", "ConnectionAttributes", "null")]
    [DataRow(@"sessionVariables=a='x,\';y';b=f(1,2), @c=""'""", "SessionVariables", @"a='x,\';y'|b=f(1,2)|@c=""'""")]
    [DataRow("sessionVariables=time_zone='+02:00'", "SessionVariables", "time_zone='+02:00'")]
    [DataRow("compressionAlgorithms=deflate_stream,ZSTD", "CompressionAlgorithms", "Zlib|Zstd")]
    [DataRow("serverAffinityOrder=[::1]:1,b:2", "ServerAffinityOrder", "[::1]:1|b:2")]
    [DataRow("disabledAuthenticationPlugins=com.mysql.cj.Sha256PasswordPlugin,dialog",
        "DisabledAuthenticationPlugins", "sha256_password|dialog")]
    [DataRow("enabledTLSProtocols=TLSv1,TLSv1.1,TLSv1.2", "TlsVersions", "Tls12")]
    [DataRow("tlsVersion=Tls13, TLS 1.2", "TlsVersions", "Tls12, Tls13")]
    [DataRow("sslCipher=AES128-SHA:TLS_AES_128_GCM_SHA256",
        "EnabledSslCipherSuites", "TLS_RSA_WITH_AES_128_CBC_SHA|TLS_AES_128_GCM_SHA256")]
    [DataRow("sslCipher=AES128-GCM-SHA256", "EnabledSslCipherSuites", "TLS_RSA_WITH_AES_128_GCM_SHA256")]
    [DataRow("sslCipher=ECDHE-RSA-CHACHA20-POLY1305", "EnabledSslCipherSuites", "TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256")]
    [DataRow("trustCertificateKeyStoreUrl=file:/t.p12&trustCertificateKeyStoreType=PKCS12", "SslCa", "file:/t.p12")]
    [DataRow("useConfigs=maxPerformance,fullDebug", "ExplainSlowQueries", "True")]
    [DataRow("failOverReadOnly=true&useConfigs=clusterBase", "FailOverReadOnly", "True")]
    [DataRow("useConfigs=clusterBase", "FailOverReadOnly", "False")]
    public void A_value_is_read_whatever_the_culture(string query, string property, string expected)
    {
        var culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("tr-TR");
        try
        {
            var value = Properties.Single(candidate => candidate.Name == property).GetValue(MySqlOptions.Parse($"mysql://h?{query}"));
            (value is IEnumerable items and not string ? string.Join('|', items.Cast<object>()) : $"{value ?? "null"}")
                .Should().Be(expected);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [TestMethod]
    [DataRow("UTC", 0)]
    [DataRow("+05:30", 330)]
    [DataRow("-00:30", -30)]
    [DataRow("GMT%2B8", 480)]
    [DataRow("utc-0330", -210)]
    [DataRow("Asia/Tokyo", 540)]
    [DataRow("asia/seoul", 540)]
    [DataRow("Tokyo Standard Time", 540)]
    public void A_time_zone_is_a_name_or_an_offset(string zone, int minutes) =>
        MySqlOptions.Parse($"mysql://h?serverTimezone={zone}").ServerTimezone.BaseUtcOffset.TotalMinutes.Should().Be(minutes);

    [TestMethod]
    [DataRow("mysql://h", MySqlSslMode.Preferred)]
    [DataRow("mysqlx://h", MySqlSslMode.Required)]
    [DataRow("mysqlx://h?useSSL=true", MySqlSslMode.Required)]
    [DataRow("mysqlx://h?xdevapi.ssl-mode=DISABLED", MySqlSslMode.Disabled)]
    [DataRow("mysql://h?useSSL=true", MySqlSslMode.Preferred)]
    [DataRow("mysql://h?verifyServerCertificate=true&useSSL=false", MySqlSslMode.Disabled)]
    [DataRow("mysql://h?requireSSL=true&verifyServerCertificate=false", MySqlSslMode.Required)]
    [DataRow("mysql://h?verifyServerCertificate=true&requireSSL=true&useSSL=true", MySqlSslMode.VerifyCA)]
    [DataRow("mysql://h?sslMode=VERIFY_IDENTITY&useSSL=false", MySqlSslMode.VerifyFull)]
    [DataRow("mysql://h?sslCa=ca.pem", MySqlSslMode.VerifyCA)]
    [DataRow("mysql://h?sslCa=ca.pem&requireSSL=true", MySqlSslMode.VerifyCA)]
    [DataRow("mysql://h?sslCa=ca.pem&verifyServerCertificate=false", MySqlSslMode.Required)]
    [DataRow("SSL Mode=None", MySqlSslMode.Disabled)]
    public void The_TLS_keys_fold_into_one_mode(string text, MySqlSslMode mode) => MySqlOptions.Parse(text).SslMode.Should().Be(mode);

    [TestMethod]
    public void Keys_that_change_nothing_are_listed_once_with_a_reason()
    {
        var ignored = MySqlOptions.Parse(
            "mysql://h?useUnicode=true&USEUNICODE=1&autoDeserialize=false&sslMode=Required&useSSL=true&sslCa=x")
            .IgnoredOptions;
        ignored.Select(entry => entry.Name).Should().Equal("useUnicode", "autoDeserialize", "useSSL", "sslCa");
        ignored.Should().OnlyContain(entry => entry.Reason.EndsWith('.'));
    }

    [TestMethod]
    [DataRow("conectTimeout=1", "*'conectTimeout'*'connectTimeout'*")]
    [DataRow("password=p&useSLL=false", "*'useSLL'*'useSSL'*")]
    [DataRow("nonsense=1", "*'nonsense' is unknown*")]
    [DataRow("pipelining=maybe", "*'pipelining' takes true or false*")]
    [DataRow("connectTimeout=-1", "*'connectTimeout' takes milliseconds*")]
    [DataRow("connectTimeout=30.000", "*'connectTimeout' takes milliseconds*")]
    [DataRow("maxPoolSize=0", "*'maxPoolSize' takes a whole number from 1*")]
    [DataRow("maxAllowedPacket=2G", "*'maxAllowedPacket' takes bytes*")]
    [DataRow("sslMode=2", "*'sslMode' takes Disabled, Preferred, Required, VerifyCA or VerifyFull*")]
    [DataRow("useSSL=perhaps", "*'useSSL' takes true or false*")]
    [DataRow("useSSL=false&requireSSL=true", "*contradicts*")]
    [DataRow("tlsVersions=TLSv1.1", "*'tlsVersions' takes TLSv1.2*")]
    [DataRow("serverTimezone=Mars/Olympus", "*'serverTimezone' takes*")]
    [DataRow("serverTimezone=+15:00", "*'serverTimezone' takes*")]
    [DataRow("connectionCollation=a'b", "*'connectionCollation' takes*")]
    [DataRow("sessionVariables=sql_mode=A,B", "*'sessionVariables' takes*quotes*")]
    [DataRow("sessionVariables=a='b", "*'sessionVariables' takes*")]
    [DataRow("user=a%00b", "*'user' takes*")]
    [DataRow("loadBalanceAutoCommitStatementRegex=(", "*regular expression*")]
    [DataRow("minPoolSize=5&maxPoolSize=4", "minPoolSize is greater*")]
    [DataRow("sslKey=k.pem", "*sslCert*")]
    [DataRow("useCompression=true&compressionAlgorithms=lz4", "*zstd or zlib*")]
    [DataRow("autoDeserialize=true", "*'autoDeserialize' is refused*run code*")]
    [DataRow("allowUrlInLocalInfile=yes", "*refused*")]
    [DataRow("socketFactory=com.example.Factory", "*MySqlOptions.StreamFactory*")]
    [DataRow("ha.loadBalanceStrategy=com.example.Mine", "*MySqlOptions.LoadBalancer*")]
    [DataRow("defaultAuthenticationPlugin=com.example.My$Own", "*MySqlOptions.AuthenticationPlugins*")]
    [DataRow("defaultAuthenticationPlugin=com.example.Mine", "*MySqlOptions.AuthenticationPlugins*")]
    public void A_bad_key_or_value_gets_an_error_that_says_what_to_write(string query, string message) =>
        FluentActions.Invoking(() => MySqlOptions.Parse($"mysql://h?{query}"))
            .Should().ThrowExactly<ArgumentException>().WithMessage(message);
}
