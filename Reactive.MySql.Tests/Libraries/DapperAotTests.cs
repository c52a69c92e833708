using Dapper;
using Mono.Cecil;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Libraries;

/// <summary>Runs the recipe in docs/libraries.md. Dapper.AOT knows no driver: it has only the connection that it is given.</summary>
[TestClass, DapperAot]
public sealed class DapperAotTests
{
    [TestMethod, OnTargets]
    public async Task Batches_queries_scalars_and_streams(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync());
        await using MySqlConnection connection = await source.OpenConnectionAsync();

        // Dapper.AOT reads constant SQL at build time. A temporary table can have a constant name on a shared server.
        connection.Run("CREATE TEMPORARY TABLE users (id BIGINT PRIMARY KEY, name VARCHAR(20), age INT)");
        User[] all = [new(1, "Ada", 36), new(2, "it's", 17), new(3, null, 50), new(4, "Di", 9), new(5, "Ed", 18)];

        (await InsertAsync(connection, all)).Should().Be(5);

        IEnumerable<User> adults = await connection.QueryAsync<User>("SELECT * FROM users WHERE age > @age ORDER BY id", new { age = 17 });
        adults.Should().Equal(all[0], all[2], all[4]);
        connection.ExecuteScalar<int>("SELECT SUM(age) FROM users WHERE id < @id", new { id = 3 }).Should().Be(53);
        connection.Query<User>("SELECT * FROM users ORDER BY id", buffered: false).Take(2).Should().Equal(all[..2]);
        connection.QuerySingle<string>("SELECT name FROM users WHERE id = @id", new { id = 2 }).Should().Be("it's");
    }

    [TestMethod, TestCategory("Unit")]
    public void Generated_code_replaces_every_Dapper_call_here_and_none_elsewhere()
    {
        using var module = ModuleDefinition.ReadModule(typeof(DapperAotTests).Assembly.Location);

        List<string> generated = CallersOf(module, type => type.Name.EndsWith("DapperGeneratedInterceptors", StringComparison.Ordinal));
        List<string> plain = CallersOf(module, type => type.FullName == typeof(SqlMapper).FullName);

        generated.Should().Equal(nameof(DapperAotTests));
        plain.Should().Contain(nameof(DapperTests)).And.NotContain(nameof(DapperAotTests));
    }

    [BatchSize(2)]
    private static Task<int> InsertAsync(MySqlConnection connection, User[] users) =>
        connection.ExecuteAsync("INSERT INTO users VALUES (@Id, @Name, @Age)", users);

    /// <summary>The test classes that call a method of such a type. The compiler moves async code and lambdas to nested types.</summary>
    private static List<string> CallersOf(ModuleDefinition module, Func<TypeReference, bool> isWanted)
    {
        bool Calls(TypeDefinition type) => type.NestedTypes.Any(Calls) || type.Methods
            .Where(method => method.HasBody)
            .SelectMany(method => method.Body.Instructions)
            .Any(instruction => instruction.Operand is MethodReference called && isWanted(called.DeclaringType));

        return [.. module.Types
            .Where(type => type.Namespace.StartsWith("Reactive.MySql.Tests", StringComparison.Ordinal) && Calls(type))
            .Select(type => type.Name)];
    }

    // Generated code cannot see a private type, and it expects NULL only where the type allows it.
    internal sealed record User(long Id, string? Name, int Age);
}
