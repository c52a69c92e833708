namespace Reactive.MySql.Values.Binding;

/// <summary>What is known of how a session's sql_mode has the server read a quoted string.</summary>
[Flags]
internal enum StringSyntax
{
    /// <summary>Nothing. A string that depends on it is written in hexadecimal.</summary>
    Unknown = 0,
    BackslashEscapes = 1,
    BackslashIsPlain = 2,

    /// <summary>Two quotes are the empty string, and not NULL as under MariaDB's EMPTY_STRING_IS_NULL.</summary>
    EmptyIsEmpty = 4,
}
