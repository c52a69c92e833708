namespace Reactive.MySql.Tests.Support;

/// <summary>Fails a test of the category Unit as soon as it asks for a server, whether a shared one or its own.</summary>
internal static class UnitGuard
{
    private const string Category = "Unit";

    public static void Check()
    {
#pragma warning disable MSTESTEXP // Nothing else tells code outside a test class which test is running.
        TestContext test = TestContext.Current;
#pragma warning restore MSTESTEXP

        // MSTest lists a test's categories among its properties.
        if (test?.Properties.ContainsKey(Category) == true)
            Assert.Fail($"{test.TestName} uses a server, so it does not belong in the category {Category}.");
    }
}
