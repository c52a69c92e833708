namespace Reactive.MySql.Execution.Bulk;

/// <summary>A field is not in a form that its column takes. The caller adds the line, the column and the value.</summary>
internal sealed class UnreadableFieldException(string expected, string remedy) : FormatException(remedy)
{
    public string Expected => expected;
}
