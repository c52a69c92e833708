using System.Text.RegularExpressions;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Reactive.MySql.Tests.Support;

/// <summary>A type in one source file uses a type in another. Both paths are relative to the project.</summary>
internal readonly record struct TypeUse(string File, string UsedFile);

/// <summary>Which source file uses which, read from the compiled assembly, so that no <c>using</c> line is needed to see a use.</summary>
internal sealed class SourceTypes
{
    private readonly Dictionary<string, string> _files = [];

    public SourceTypes(string assembly, string sourceFolder)
    {
        foreach (string path in Directory.GetFiles(sourceFolder, "*.cs", SearchOption.AllDirectories))
        {
            string file = Path.GetRelativePath(sourceFolder, path).Replace('\\', '/');
            if (file.Split('/')[0] is not ("bin" or "obj"))
                AddDeclarations(file, File.ReadAllText(path));
        }

        using var module = ModuleDefinition.ReadModule(assembly);
        foreach (TypeDefinition type in module.GetTypes())
        {
            if (FileOf(type) is { } file)
                Uses.UnionWith(UsedBy(type).SelectMany(Parts).Select(FileOf).OfType<string>().Select(used => new TypeUse(file, used)));
        }

        Uses.RemoveWhere(use => use.File == use.UsedFile);
    }

    public IEnumerable<string> Files => _files.Values;

    public HashSet<TypeUse> Uses { get; } = [];

    private static IEnumerable<TypeReference> UsedBy(TypeDefinition type) =>
    [
        type.BaseType, .. type.Interfaces.Select(implemented => implemented.InterfaceType), .. type.Fields.Select(field => field.FieldType),
        .. type.Methods.SelectMany(Signature),
        .. type.Methods.Where(method => method.HasBody).SelectMany(method => method.Body.Variables.Select(local => local.VariableType)
            .Concat(method.Body.ExceptionHandlers.Select(handler => handler.CatchType))
            .Concat(method.Body.Instructions.SelectMany(Operands))),
    ];

    private static IEnumerable<TypeReference> Operands(Instruction instruction) => instruction.Operand switch
    {
        // A lower layer may name the client in an ObjectDisposedException. typeof can call nothing.
        TypeReference when instruction.OpCode == OpCodes.Ldtoken => [],
        TypeReference type => [type],
        FieldReference field => [field.DeclaringType, field.FieldType],
        GenericInstanceMethod method => [.. Signature(method), .. method.GenericArguments],
        MethodReference method => Signature(method),
        _ => [],
    };

    private static IEnumerable<TypeReference> Signature(MethodReference method) =>
        [method.DeclaringType, method.ReturnType, .. method.Parameters.Select(parameter => parameter.ParameterType)];

    private static IEnumerable<TypeReference> Parts(TypeReference type) => type switch
    {
        null or GenericParameter => [],
        GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(Parts)],
        TypeSpecification wrapper => Parts(wrapper.ElementType),
        _ => [type],
    };

    private void AddDeclarations(string file, string code)
    {
        string space = Regex.Match(code, @"^namespace ([\w.]+);", RegexOptions.Multiline).Groups[1].Value;
        const string Declaration = @"^(?:public|internal)\b[a-z ]*? (?:(?:class|struct|interface|enum|record(?: struct)?) |delegate \S+ )(\w+)";
        foreach (Match type in Regex.Matches(code, Declaration, RegexOptions.Multiline))
            _files.TryAdd($"{space}.{type.Groups[1].Value}", file);
    }

    /// <returns>Null for a type of another assembly, or one that a generator wrote.</returns>
    private string FileOf(TypeReference type) =>
        type.DeclaringType is { } outer ? FileOf(outer) : _files.GetValueOrDefault($"{type.Namespace}.{type.Name.Split('`')[0]}");
}
