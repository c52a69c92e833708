using System.Text;

namespace Reactive.MySql.Values;

/// <summary>Reads the labels out of a column's type, as in <c>enum('new','in_progress')</c>.</summary>
internal static class DeclaredLabels
{
    public static List<string> Of(string type)
    {
        List<string> labels = [];
        var label = new StringBuilder();
        for (int i = type.IndexOf('\'') + 1; i > 0 && i < type.Length - 1; i++)
        {
            if (type[i] == '\\')
            {
                label.Append(type[++i] switch { '0' => '\0', 'n' => '\n', 'r' => '\r', char other => other });
            }
            else if (type[i] != '\'' || type[++i] == '\'')
            {
                label.Append(type[i]);
            }
            else
            {
                labels.Add(label.ToString());
                label.Clear();
                i = type.IndexOf('\'', i);
            }
        }

        return labels;
    }
}
