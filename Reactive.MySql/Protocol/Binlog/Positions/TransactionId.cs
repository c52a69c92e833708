namespace Reactive.MySql.Protocol.Binlog.Positions;

/// <summary>Names one transaction in the terms of a <see cref="LogPosition"/>.</summary>
/// <param name="Source">MySQL's <c>uuid</c> or <c>uuid:tag</c>, or the name of a log file.</param>
/// <param name="Number">The sequence number, or an offset within the transaction in that file.</param>
/// <param name="Domain">MariaDB's replication domain.</param>
/// <param name="Server">MariaDB's id of the server that wrote it.</param>
internal readonly record struct TransactionId(string Source, ulong Number, uint Domain = 0, uint Server = 0);
