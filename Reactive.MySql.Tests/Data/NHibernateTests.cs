using NHibernate;
using NHibernate.Cfg;
using NHibernate.Dialect;
using NHibernate.Driver;
using NHibernate.Linq;
using NHibernate.Mapping.ByCode;
using NHibernate.Tool.hbm2ddl;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class NHibernateTests
{
    [TestMethod, OnTargets]
    public async Task Schema_export_insert_query_and_optimistic_concurrency(Target target)
    {
        string url = await target.UrlAsync();
        var configuration = new NHibernate.Cfg.Configuration().DataBaseIntegration(db =>
        {
            db.Driver<ReactiveMySqlDriver>();
            db.Dialect<MySQL8Dialect>();
            db.ConnectionString = url;
        });
        var mapper = new ModelMapper();
        mapper.Class<Book>(book =>
        {
            book.Table(Scratch.Name());
            book.Lazy(false);
            book.Id(b => b.Id, id => id.Generator(Generators.Identity));
            book.Version(b => b.Version, _ => { });
            book.Property(b => b.Title, title => title.Index("by_title"));
            book.Property(b => b.Published);
        });
        configuration.AddMapping(mapper.CompileMappingForAllExplicitlyAddedEntities());
        await new SchemaExport(configuration).CreateAsync(useStdOut: false, execute: true);
        new SchemaValidator(configuration).Validate();
        using ISessionFactory factory = configuration.BuildSessionFactory();

        using ISession first = factory.OpenSession(), second = factory.OpenSession();
        var emma = new Book { Title = "Emma", Published = new DateTime(1815, 12, 23) };
        using (ITransaction transaction = first.BeginTransaction())
        {
            await first.SaveAsync(new Book { Title = "Ulysses", Published = new DateTime(1922, 2, 2) });
            first.Save(emma);
            await transaction.CommitAsync();
        }

        IFutureValue<int> count = second.Query<Book>().ToFutureValue(books => books.Count());
        Book copy = second.Query<Book>().Where(book => book.Title.StartsWith("Em")).Take(5).ToFuture().Single();
        copy.Should().BeEquivalentTo(emma);
        (count.Value, emma.Id).Should().Be((2, 2));

        (emma.Title, copy.Title) = ("First", "Second");
        first.Flush();
        second.Invoking(session => session.Flush()).Should().Throw<StaleObjectStateException>();
        MySqlConnection.ClearPool(new MySqlConnection(url));
    }

    public sealed class Book
    {
        public int Id { get; set; }

        public int Version { get; set; }

        public string Title { get; set; }

        public DateTime Published { get; set; }
    }

    /// <summary>The driver class that docs/ado-net.md gives.</summary>
    public sealed class ReactiveMySqlDriver : DriverBase
    {
        public override bool UseNamedPrefixInSql => true;

        public override bool UseNamedPrefixInParameter => true;

        public override string NamedPrefix => "?";

        public override bool SupportsMultipleOpenReaders => false;

        public override bool SupportsMultipleQueries => true;

        public override System.Data.Common.DbConnection CreateConnection() => new MySqlConnection();

        public override System.Data.Common.DbCommand CreateCommand() => new MySqlCommand();

        public override IResultSetsCommand GetResultSetsCommand(NHibernate.Engine.ISessionImplementor session) =>
            new BasicResultSetsCommand(session);
    }
}
