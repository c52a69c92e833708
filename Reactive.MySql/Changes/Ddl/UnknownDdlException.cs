namespace Reactive.MySql.Changes.Ddl;

/// <summary>Leaves the reading of a statement whose outcome is not certain. It never reaches a caller of the driver.</summary>
/// <param name="obstacle">What stands in the way, as it reads after "because of".</param>
internal sealed class UnknownDdlException(string obstacle) : FormatException(obstacle);
