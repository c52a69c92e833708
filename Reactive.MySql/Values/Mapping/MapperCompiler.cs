using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

internal delegate T CompiledMapper<T>(ReadOnlySpan<byte> row, MySqlColumn[] columns);

/// <summary>Turns a plan into a method that passes over a row once, with each column's framing and conversion fixed.</summary>
[RequiresDynamicCode("Generates a method at run time.")]
internal sealed class MapperCompiler
{
    private readonly ILGenerator _il;
    private readonly LocalBuilder _cursor;
    private readonly LocalBuilder _cell;
    private readonly Dictionary<ColumnPlan, LocalBuilder> _values = [];
    private readonly Dictionary<ObjectPlan, LocalBuilder> _objects = new(ReferenceEqualityComparer.Instance);

    /// <summary>For the columns of optional objects, where it is known only after the last cell whether a NULL is an error.</summary>
    private readonly Dictionary<int, LocalBuilder> _hasValue = [];
    private readonly List<object> _constants = [];

    private MapperCompiler(ILGenerator il)
    {
        _il = il;
        _cursor = il.DeclareLocal(typeof(RowCursor));
        _cell = il.DeclareLocal(typeof(ReadOnlySpan<byte>));
    }

    public static CompiledMapper<T> Compile<T>(ValuePlan plan, ColumnSet columns)
    {
        Type[] parameters = [typeof(object[]), typeof(ReadOnlySpan<byte>), typeof(MySqlColumn[])];
        var method = new DynamicMethod($"Map{typeof(T).Name}", typeof(T), parameters, typeof(MapperCompiler).Module, skipVisibility: true);
        var compiler = new MapperCompiler(method.GetILGenerator());
        compiler.EmitRow(plan, columns);
        compiler.EmitPreparation(plan);
        compiler.EmitValue(plan);
        compiler._il.Emit(OpCodes.Ret);
        return method.CreateDelegate<CompiledMapper<T>>(compiler._constants.ToArray());
    }

    /// <summary>The reader for a binary cell that already is the wanted type, so that there is nothing to check.</summary>
    private static MethodInfo? FindDirectReader(MySqlColumn column, Type type) => (column.Kind, column.Framing, column.IsUnsigned) switch
    {
        (ValueKind.Integer, Framing.Fixed8, false) when type == typeof(long) => Reader(BinaryPrimitives.ReadInt64LittleEndian),
        (ValueKind.Integer, Framing.Fixed8, true) when type == typeof(ulong) => Reader(BinaryPrimitives.ReadUInt64LittleEndian),
        (ValueKind.Integer, Framing.Fixed4, false) when type == typeof(int) => Reader(BinaryPrimitives.ReadInt32LittleEndian),
        (ValueKind.Integer, Framing.Fixed4, true) when type == typeof(uint) => Reader(BinaryPrimitives.ReadUInt32LittleEndian),
        (ValueKind.Double, Framing.Fixed8, _) when type == typeof(double) => Reader(BinaryPrimitives.ReadDoubleLittleEndian),
        (ValueKind.Single, Framing.Fixed4, _) when type == typeof(float) => Reader(BinaryPrimitives.ReadSingleLittleEndian),
        _ => null,
    };

    private static MethodInfo Reader<T>(Func<ReadOnlySpan<byte>, T> read) => read.Method;

    private static MethodInfo CursorMethod(string name) => typeof(RowCursor).GetMethod(name)!;

    private static IEnumerable<ColumnPlan> ColumnsOfOptionalObjects(ValuePlan plan) => plan switch
    {
        ObjectPlan { IsOptional: true } => plan.GetColumns(),
        ObjectPlan created => created.Parts.SelectMany(ColumnsOfOptionalObjects),
        _ => [],
    };

    private void EmitRow(ValuePlan plan, ColumnSet columns)
    {
        foreach (int ordinal in ColumnsOfOptionalObjects(plan).Select(column => column.Ordinal).Distinct())
            _hasValue[ordinal] = _il.DeclareLocal(typeof(bool));

        _il.Emit(OpCodes.Ldloca, _cursor);
        _il.Emit(OpCodes.Ldarg_1);
        _il.Emit(OpCodes.Ldc_I4, (int)columns.Format);
        _il.Emit(OpCodes.Ldc_I4, columns.Count);
        _il.Emit(OpCodes.Call, typeof(RowCursor).GetConstructors()[0]);

        ILookup<int, ColumnPlan> wanted = plan.GetColumns().ToLookup(value => value.Ordinal);
        for (int ordinal = 0; ordinal < columns.Count; ordinal++)
        {
            EmitNext(columns[ordinal].Framing, ordinal);
            if (wanted.Contains(ordinal))
                EmitCell(columns[ordinal], ordinal, wanted[ordinal]);
            else
                _il.Emit(OpCodes.Pop);
        }

        _il.Emit(OpCodes.Ldloca, _cursor);
        _il.Emit(OpCodes.Call, CursorMethod(nameof(RowCursor.End)));
    }

    /// <summary>Steps to the next cell, and leaves on the stack whether it has a value.</summary>
    private void EmitNext(Framing framing, int ordinal)
    {
        (string method, int[] arguments) = framing switch
        {
            Framing.Text => (nameof(RowCursor.NextText), []),
            Framing.X => (nameof(RowCursor.NextX), [0]),
            Framing.XTerminated => (nameof(RowCursor.NextX), [1]),
            Framing.Prefixed => (nameof(RowCursor.NextPrefixed), [ordinal]),
            _ => (nameof(RowCursor.NextFixed), new[] { ordinal, (int)framing }),
        };
        _il.Emit(OpCodes.Ldloca, _cursor);
        foreach (int argument in arguments)
            _il.Emit(OpCodes.Ldc_I4, argument);

        _il.Emit(OpCodes.Ldloca, _cell);
        _il.Emit(OpCodes.Call, CursorMethod(method));
    }

    /// <summary>Converts the cell into a local for each member that wants it. For NULL the locals keep their default.</summary>
    private void EmitCell(MySqlColumn column, int ordinal, IEnumerable<ColumnPlan> members)
    {
        Label isNull = _il.DefineLabel(), done = _il.DefineLabel();
        _il.Emit(OpCodes.Brfalse, isNull);
        if (column.ZeroDateIsNull)
        {
            EmitCallWithCell(new Conversion<bool>(DateConversions.ReadsAsNull).Method, ordinal);
            _il.Emit(OpCodes.Brtrue, isNull);
        }

        foreach (ColumnPlan member in members)
        {
            _values[member] = _il.DeclareLocal(member.Type);
            EmitConversion(column, ordinal, member.Type, member.Converter);
            _il.Emit(OpCodes.Stloc, _values[member]);
        }

        LocalBuilder? hasValue = _hasValue.GetValueOrDefault(ordinal);
        if (hasValue is not null)
        {
            _il.Emit(OpCodes.Ldc_I4_1);
            _il.Emit(OpCodes.Stloc, hasValue);
        }

        _il.Emit(OpCodes.Br, done);
        _il.MarkLabel(isNull);
        if (hasValue is null && members.Any(member => !member.AcceptsNull))
            EmitMisfit();

        _il.MarkLabel(done);
    }

    // The caller replaces this with an exception that names the member.
    private void EmitMisfit()
    {
        _il.Emit(OpCodes.Newobj, typeof(InvalidCastException).GetConstructor(Type.EmptyTypes)!);
        _il.Emit(OpCodes.Throw);
    }

    private void EmitConversion(MySqlColumn column, int ordinal, Type type, Converter converter)
    {
        Type plain = Nullable.GetUnderlyingType(type) ?? type;
        if (FindDirectReader(column, type) is { } reader)
        {
            _il.Emit(OpCodes.Ldloc, _cell);
            _il.Emit(OpCodes.Call, reader);
        }
        else if (converter.IsBuiltIn)
        {
            MethodInfo convert = converter.Typed?.Method is { } method && method.ReturnType == type
                ? method
                : typeof(MapperCompiler).GetMethod(
                    nameof(ConvertWrapped), BindingFlags.NonPublic | BindingFlags.Static)!.MakeGenericMethod(type);
            EmitCallWithCell(convert, ordinal);
        }
        else if (converter.Id is { } id)
        {
            EmitConversion(column, ordinal, id.ValueType, converter.Inner!);
            _il.Emit(OpCodes.Newobj, id.Constructor);
            EmitLift(plain, type);
        }
        else if (converter.Typed is { } typed)
        {
            EmitDelegateCall(typed, ordinal);
            EmitLift(plain, type);
        }
        else
        {
            EmitDelegateCall(converter.Boxed, ordinal);
            _il.Emit(OpCodes.Unbox_Any, type);
        }
    }

    /// <summary>For enums and nullable types, which have no static method of their own.</summary>
    private static T ConvertWrapped<T>(ReadOnlySpan<byte> cell, MySqlColumn column) => Converter<T>.Convert(cell, column);

    /// <summary>Makes the value on the stack nullable, if that is the wanted type.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "The constructor of Nullable is never trimmed.")]
    private void EmitLift(Type plain, Type wanted)
    {
        if (wanted != plain)
            _il.Emit(OpCodes.Newobj, wanted.GetConstructor([plain])!);
    }

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The Invoke method of a delegate is never trimmed.")]
    private void EmitDelegateCall(Delegate conversion, int ordinal)
    {
        EmitConstant(conversion, conversion.GetType());
        EmitCallWithCell(conversion.GetType().GetMethod(nameof(Action.Invoke))!, ordinal);
    }

    private void EmitConstant(object constant, Type type)
    {
        _il.Emit(OpCodes.Ldarg_0);
        _il.Emit(OpCodes.Ldc_I4, _constants.Count);
        _il.Emit(OpCodes.Ldelem_Ref);
        _il.Emit(OpCodes.Unbox_Any, type);
        _constants.Add(constant);
    }

    private void EmitCallWithCell(MethodInfo method, int ordinal)
    {
        _il.Emit(OpCodes.Ldloc, _cell);
        _il.Emit(OpCodes.Ldarg_2);
        _il.Emit(OpCodes.Ldc_I4, ordinal);
        _il.Emit(OpCodes.Ldelem_Ref);
        _il.Emit(method.IsStatic ? OpCodes.Call : OpCodes.Callvirt, method);
    }

    private void EmitValue(ValuePlan plan)
    {
        switch (plan)
        {
            case ColumnPlan column:
                _il.Emit(OpCodes.Ldloc, _values[column]);
                break;
            case ObjectPlan created:
                _il.Emit(OpCodes.Ldloc, _objects[created]);
                break;
            case DefaultPlan { Value: { } constant }:
                EmitConstant(constant, plan.Type);
                break;
            default:
                _il.Emit(OpCodes.Ldloc, _il.DeclareLocal(plan.Type));
                break;
        }
    }

    /// <summary>Checks a column or builds an object into its local. This branches, so it runs while the stack is empty.</summary>
    private void EmitPreparation(ValuePlan plan)
    {
        if (plan is ObjectPlan created)
        {
            EmitObject(created);
        }
        else if (plan is ColumnPlan { AcceptsNull: false } column && _hasValue.GetValueOrDefault(column.Ordinal) is { } hasValue)
        {
            Label fits = _il.DefineLabel();
            _il.Emit(OpCodes.Ldloc, hasValue);
            _il.Emit(OpCodes.Brtrue, fits);
            EmitMisfit();
            _il.MarkLabel(fits);
        }
    }

    private void EmitObject(ObjectPlan plan)
    {
        Label isPresent = _il.DefineLabel(), done = _il.DefineLabel();
        _objects[plan] = _il.DeclareLocal(plan.Type);
        if (plan.IsOptional)
        {
            foreach (ColumnPlan column in plan.GetColumns())
            {
                _il.Emit(OpCodes.Ldloc, _hasValue[column.Ordinal]);
                _il.Emit(OpCodes.Brtrue, isPresent);
            }

            _il.Emit(OpCodes.Br, done);
        }

        _il.MarkLabel(isPresent);
        foreach (ValuePlan part in plan.Parts)
            EmitPreparation(part);

        _il.Emit(OpCodes.Ldloc, EmitCreation(plan));
        EmitLift(plan.CreatedType, plan.Type);
        _il.Emit(OpCodes.Stloc, _objects[plan]);
        _il.MarkLabel(done);
    }

    private LocalBuilder EmitCreation(ObjectPlan plan)
    {
        bool isStruct = plan.CreatedType.IsValueType;
        LocalBuilder result = _il.DeclareLocal(plan.CreatedType);
        if (plan.Constructor is not null)
        {
            Array.ForEach(plan.Arguments, EmitValue);
            _il.Emit(OpCodes.Newobj, plan.Constructor);
            _il.Emit(OpCodes.Stloc, result);
        }

        foreach ((MemberInfo target, ValuePlan value) in plan.Assignments)
        {
            _il.Emit(isStruct ? OpCodes.Ldloca : OpCodes.Ldloc, result);
            EmitValue(value);
            if (target is FieldInfo field)
                _il.Emit(OpCodes.Stfld, field);
            else
                _il.Emit(isStruct ? OpCodes.Call : OpCodes.Callvirt, (MethodInfo)target);
        }

        return result;
    }
}
