using System.Data;

namespace Reactive.MySql.Data.Commands;

/// <summary>
/// Calls a procedure from the parameters that were last read, which saves the look-up. The server refuses the call if they have
/// changed, and it is then planned again. A refused call has not started, so nothing runs twice.
/// </summary>
internal sealed class RememberedCall(CommandRun run, CommandSpec command, CancellationToken cancellationToken)
{
    private readonly RoutineCatalog _catalog = run.Connection.Source.Routines;
    private readonly MySqlOptions _options = run.Connection.Source.Options;
    private readonly ObjectName _name = ObjectName.Parse(command.Text);

    private ObjectName FullName => _name.In(run.Connection.OpenSession);

    /// <summary>A batch cannot be started again, and a command that asks for a return value may mean a function.</summary>
    public static bool Suits(MySqlConnection connection, CommandSpec[] commands) =>
        commands is [{ Type: CommandType.StoredProcedure } command]
        && connection.Source.Options is { Protocol: MySqlProtocol.Classic, CacheCallableStmts: false, NoAccessToProcedureBodies: false }
        && SignatureCheck.WorksIn(connection.OpenSession.State)
        && RoutineCall.ResultOf(command) is null;

    /// <summary>Runs the command up to its first result.</summary>
    public static Task StartAsync(CommandRun run, CommandSpec command, CancellationToken cancellationToken) =>
        new RememberedCall(run, command, cancellationToken).StartAsync();

    private async Task StartAsync()
    {
        command.ClearOutcome();
        Routine? routine = _catalog.RecallProcedure(FullName);
        CommandStep[]? steps = TryPlanChecked(routine);
        if (steps is null)
        {
            // The first call is checked too, so that the next finds its statement prepared.
            routine = await LookUpAsync().ConfigureAwait(false);
            steps = TryPlanChecked(routine);
        }

        if (steps is null)
            await RunUncheckedAsync(routine).ConfigureAwait(false);
        else
            await RunCheckedAsync(steps, routine!).ConfigureAwait(false);
    }

    private CommandStep[]? TryPlanChecked(Routine? routine)
    {
        try
        {
            return routine is { IsFunction: false } ? RoutineCall.PlanChecked(run.Connection, _name, routine, command) : null;
        }
        catch (ArgumentException)
        {
            // The command may be written for newer parameters. If it does not fit those either, the unchecked plan says so.
            return null;
        }
    }

    private async Task RunCheckedAsync(CommandStep[] steps, Routine assumed)
    {
        ObjectName fullName = FullName;
        try
        {
            await RunAsync(steps).ConfigureAwait(false);
        }
        catch (MySqlException error) when (SignatureCheck.HasFailed(error) || SignatureCheck.IsMisfit(error, _name))
        {
            // With the parameters unchanged, a misfit is the caller's own, or comes from a call inside the procedure.
            Routine? current = await LookUpAsync().ConfigureAwait(false);
            if (!SignatureCheck.HasFailed(error) && current is { IsFunction: false } && current.Signature == assumed.Signature)
                throw;
            await RunUncheckedAsync(current).ConfigureAwait(false);
        }
        catch (Exception)
        {
            // An interceptor may have replaced the check's error, or a value may have misfit before the check was reached.
            _catalog.Forget(fullName);
            throw;
        }
    }

    private Task<Routine?> LookUpAsync() =>
        _catalog.FindAsync(run.Connection.OpenSession, _name, prefersFunction: false, cancellationToken);

    private Task RunUncheckedAsync(Routine? routine) => RunAsync(RoutineCall.Plan(_name, routine, command, _options));

    private async Task RunAsync(CommandStep[] steps)
    {
        run.Load([.. steps.Select(step => step with { Sql = command.Attributes?.AttachTo(step.Sql) ?? step.Sql })]);
        await run.NextResultAsync(cancellationToken).ConfigureAwait(false);
    }
}
