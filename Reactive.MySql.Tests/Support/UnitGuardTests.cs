using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

[TestClass, TestCategory("Unit")]
public sealed class UnitGuardTests
{
    [TestMethod]
    public async Task A_unit_test_gets_neither_a_shared_server_nor_its_own()
    {
        Func<Task>[] requests = [() => Target.Binary.ClientAsync(), () => SandboxServer.StartMariaDbAsync()];

        foreach (Func<Task> request in requests)
            await request.Should().ThrowAsync<AssertFailedException>().WithMessage("*uses a server*Unit*");
    }
}
