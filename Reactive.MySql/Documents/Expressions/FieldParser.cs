using System.Globalization;
using Reactive.MySql.Protocol.X.Messages;
using Step = Reactive.MySql.Protocol.X.Messages.PathStep.Types.Kind;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>Parses the path of a document's member, or a column with an optional path into its JSON.</summary>
internal static class FieldParser
{
    /// <param name="scanner">Stands at the field.</param>
    /// <param name="kind">Whether names are members or columns.</param>
    /// <param name="unquotes">Whether the column was followed by <c>-&gt;&gt;</c>.</param>
    public static FieldName Parse(Scanner scanner, StoreKind kind, out bool unquotes)
    {
        scanner.SkipSpace();
        unquotes = false;
        var field = new FieldName();
        if (kind == StoreKind.Documents)
        {
            if (!scanner.TakeAdjacent("$"))
                field.Path.Add(new PathStep { Kind = Step.Member, Member = scanner.ReadName("a member's name or $") });
            ReadSteps(scanner, field);
            return field;
        }

        field.Column = scanner.ReadName("a column's name");
        while (!field.HasSchema && scanner.TakeAdjacent("."))
        {
            if (field.HasTable)
                field.Schema = field.Table;
            (field.Table, field.Column) = (field.Column, scanner.ReadName("a column's name"));
        }

        unquotes = scanner.Take("->>");
        if (unquotes || scanner.Take("->"))
            ReadColumnPath(scanner, field);
        return field;
    }

    private static void ReadColumnPath(Scanner scanner, FieldName field)
    {
        bool isQuoted = scanner.Take("'");
        if (!scanner.Take("$"))
            throw scanner.Expected("a path such as '$.name'");
        ReadSteps(scanner, field);
        if (isQuoted)
            scanner.Expect("'");
    }

    private static void ReadSteps(Scanner scanner, FieldName field)
    {
        while (ReadStep(scanner) is { } step)
            field.Path.Add(step);
        if (field.Path is [.., { Kind: Step.Descendants }])
            throw scanner.Expected("a member or an index after **");
    }

    private static PathStep? ReadStep(Scanner scanner)
    {
        if (scanner.TakeAdjacent("**"))
            return new PathStep { Kind = Step.Descendants };
        if (scanner.TakeAdjacent(".*"))
            return new PathStep { Kind = Step.EveryMember };
        if (scanner.TakeAdjacent("."))
            return new PathStep { Kind = Step.Member, Member = scanner.ReadName("a member's name", allowsQuotes: true) };
        if (!scanner.TakeAdjacent("["))
            return null;

        var step = new PathStep { Kind = Step.EveryElement };
        if (!scanner.Take("*"))
        {
            int start = scanner.Position;
            step.Kind = Step.Element;
            step.Element = uint.TryParse(scanner.ReadDigits(), CultureInfo.InvariantCulture, out uint index)
                ? index
                : throw scanner.Error("Expected an index from 0 up, or *,", start);
        }

        scanner.Expect("]");
        return step;
    }
}
