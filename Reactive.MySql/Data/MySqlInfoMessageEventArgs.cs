namespace Reactive.MySql.Data;

/// <summary>The data of <see cref="MySqlConnection.InfoMessage"/>.</summary>
public sealed class MySqlInfoMessageEventArgs : EventArgs
{
    internal MySqlInfoMessageEventArgs(IReadOnlyList<MySqlWarning> errors) => Errors = errors;

    /// <summary>The statement's notes and warnings.</summary>
    public IReadOnlyList<MySqlWarning> Errors { get; }
}
