using System.Diagnostics.CodeAnalysis;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>
/// Says why a query must run whole. Its message is shown to the user as the reason for the plan, and it is never thrown to them.
/// </summary>
[SuppressMessage("Design", "CA1032", Justification = "It never leaves the driver.")]
[SuppressMessage("Design", "CA1064", Justification = "It never leaves the driver.")]
internal sealed class CannotMaintainException(string reason) : Exception(reason);
