using CsCheck;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Tests.Statements;

[TestClass, TestCategory("Unit")]
public sealed class SqlClassifierTests
{
    [TestMethod]
    [DataRow("SELECT COUNT(*), '@a := 1' FROM t WHERE a IN (1) AND EXISTS (SELECT 1) -- GET_LOCK(")]
    [DataRow("insert into shop.t(a, b) values (1, now()) on duplicate key update a = values(a)")]
    [DataRow("WITH RECURSIVE n(i) AS (SELECT 1) SELECT * FROM n JOIN (SELECT 1) AS d(x) USING (x);")]
    [DataRow("(SELECT @a, LAST_INSERT_ID()) UNION (SELECT 1, 2)")]
    [DataRow("CREATE TABLE t (a VARCHAR(10), KEY k(a))")]
    [DataRow("COMMIT")]
    public void Plain_statements_leave_no_state(string sql) => Traits(sql).Should().NotHaveFlag(SqlTraits.LeavesState);

    [TestMethod]
    [DataRow("SELECT @a:=1")]
    [DataRow("SELECT 1 INTO @`a b`")]
    [DataRow("UPDATE t SET a = get_lock ('x', 0)")]
    [DataRow("INSERT INTO t SET a = mine()")]
    [DataRow("SELECT shop.concat(1)")]
    [DataRow("SELECT `mine`(1)")]
    [DataRow("SELECT LAST_INSERT_ID(5)")]
    [DataRow("SELECT 1 /*! , GET_LOCK('x', 0) */")]
    [DataRow("SELECT 1; SET ROLE r")]
    [DataRow("CREATE OR REPLACE TEMPORARY TABLE t (a INT)")]
    [DataRow("HANDLER t OPEN")]
    [DataRow("LOCK TABLES t READ")]
    [DataRow("{call p}")]
    public void Anything_else_calls_for_a_reset(string sql) => Traits(sql).Should().HaveFlag(SqlTraits.LeavesState);

    [TestMethod]
    [DataRow("begin work", true)]
    [DataRow("COMMIT AND CHAIN", true)]
    [DataRow("DO 1; START TRANSACTION", true)]
    [DataRow("COMMIT AND NO CHAIN", false)]
    [DataRow("BEGIN; DO 1; COMMIT", false)]
    [DataRow("BEGIN NOT ATOMIC DO 1; END", false)]
    [DataRow("CREATE DEFINER = a@b PROCEDURE p() BEGIN DO 1; START TRANSACTION; END", false)]
    public void An_open_transaction_is_recognised(string sql, bool opens) => Traits(sql).HasFlag(SqlTraits.OpensTransaction).Should().Be(opens);

    [TestMethod]
    [DataRow("WITH a AS (SELECT 1) DELETE FROM t", true)]
    [DataRow("WITH a AS (SELECT 1) SELECT * FROM t FOR UPDATE", false)]
    [DataRow("SELECT mine()", true)]
    [DataRow("SHOW TABLES", false)]
    public void A_write_is_recognised(string sql, bool writes) => Traits(sql).HasFlag(SqlTraits.MayWrite).Should().Be(writes);

    [TestMethod]
    public void Any_text_is_lexed_to_its_end_without_an_error()
    {
        Gen<string> piece = AnyOf(
            "'", "\"", "`", "\\", "?", "--", " ", "\n", "#", "/*", "*/", "/*!", "/*M!", "80000", "@", "@@", ":=", ";", "(", ")", "{", "}", "=", ",",
            "call", "fn", "convert", "SELECT", "CREATE", "PROCEDURE", "WITH", "INSERT", "UPDATE", "FROM", "VALUES", "IN", "AS", "DOUBLE", ".", "é", "\0", "\ud800");

        Gen.Select(piece.Array[0, 24].Select(string.Concat), AnyOf([SqlDialect.Default, .. SqlDialect.Alternatives])).Sample((text, dialect) =>
        {
            ParsedSql parsed = ParsedSql.Of(text, dialect);
            string.Join("?", parsed.Pieces).Should().Be(text);
            parsed.WithoutEscapes.Text.Should().NotBeNull();
            parsed.Plan.Places.Should().HaveSameCount(parsed.Placeholders);
        }, iter: 20_000, threads: 1);
    }

    private static Gen<T> AnyOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    private static SqlTraits Traits(string sql) => SqlClassifier.Classify(sql, SqlDialect.Default);
}
