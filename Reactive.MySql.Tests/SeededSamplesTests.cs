using System.Reflection;
using System.Reflection.Emit;
using CsCheck;

namespace Reactive.MySql.Tests;

[TestClass, TestCategory("Unit")]
public sealed class SeededSamplesTests
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;

    [TestMethod]
    public void No_test_reaches_CsCheck_with_a_random_seed() => typeof(SeededSamples).Assembly.GetTypes()
        .Where(type => type.GetMethods(Declared).Concat<MethodBase>(type.GetConstructors(Declared)).Any(CallsCsCheck))
        .Should().Equal([typeof(SeededSamples)], "a signature that SeededSamples lacks falls through to CsCheck; add it there");

    [TestMethod]
    public void Each_run_draws_the_same_values()
    {
        List<int> first = [], second = [];
        Gen.Int.Sample(first.Add);
        Gen.Int.Sample(second.Add);

        first.Should().Equal(second);
        first.Distinct().Should().HaveCountGreaterThan(10);
    }

    [TestMethod]
    public void A_false_verdict_fails_the_test() =>
        Gen.Select(Gen.Int, Gen.Int).Invoking(pairs => pairs.Sample((left, right) => left.Equals(right))).Should().Throw<CsCheckException>();

    // Any byte may be a call. One that is really part of an operand does not lead to a method of Check.
    private static bool CallsCsCheck(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        return Enumerable.Range(0, Math.Max(0, code.Length - sizeof(int)))
            .Any(at => code[at] == OpCodes.Call.Value && OwnerOf(method, BitConverter.ToInt32(code, at + 1)) == typeof(Check));
    }

    private static Type OwnerOf(MethodBase caller, int token)
    {
        try
        {
            return caller.Module.ResolveMethod(token, caller.DeclaringType.GetGenericArguments(), caller.IsGenericMethod ? caller.GetGenericArguments() : null).DeclaringType;
        }
        catch (Exception error) when (error is ArgumentException or BadImageFormatException)
        {
            return null;
        }
    }
}
