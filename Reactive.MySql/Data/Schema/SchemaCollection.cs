using Reactive.MySql.Connections;

namespace Reactive.MySql.Data.Schema;

/// <summary>A collection of <c>GetSchema</c> that comes from information_schema.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Query">The SELECT, up to a WHERE that more conditions can follow.</param>
/// <param name="Restrictions">The name of each restriction, and the column that it limits.</param>
/// <param name="Order">The columns to sort by.</param>
internal sealed record SchemaCollection(string Name, string Query, (string Name, string Column)[] Restrictions, string Order)
{
    public const string SchemaRestriction = "Schema";

    private const string IndexOwner = "TABLE_CATALOG AS INDEX_CATALOG, INDEX_SCHEMA, INDEX_NAME, TABLE_NAME";

    private static readonly (string, string)[] Table = [("Catalog", "TABLE_CATALOG"), (SchemaRestriction, "TABLE_SCHEMA"),
        ("Table", "TABLE_NAME")];
    private static readonly (string, string)[] Routine = [("Catalog", "ROUTINE_CATALOG"), (SchemaRestriction, "ROUTINE_SCHEMA"),
        ("Name", "ROUTINE_NAME")];
    private static readonly (string, string)[] ConstraintOwner = [("Catalog", "CONSTRAINT_CATALOG"),
        (SchemaRestriction, "CONSTRAINT_SCHEMA")];
    private static readonly (string, string) Column = ("Column", "COLUMN_NAME");
    private static readonly (string, string) Constraint = ("Constraint", "CONSTRAINT_NAME");

    // MariaDB opens every table on the server for a join, or unless a restriction is on the column that it looks tables up by.
    public static SchemaCollection[] All { get; } =
    [
        new("Databases", "SELECT s.*, SCHEMA_NAME AS database_name FROM information_schema.SCHEMATA s WHERE TRUE",
            [("Name", "SCHEMA_NAME")], "SCHEMA_NAME"),
        OfTable("Tables", "TABLES", [("TableType", "TABLE_TYPE")], "TABLE_TYPE"),
        OfTable("Views", "VIEWS", [], "TABLE_CATALOG"),
        OfTable("Columns", "COLUMNS", [Column], "ORDINAL_POSITION"),
        OfTable("PrimaryKeys", "KEY_COLUMN_USAGE", [], "ORDINAL_POSITION", "CONSTRAINT_NAME = 'PRIMARY'"),
        OfTable("KeyColumnUsage", "KEY_COLUMN_USAGE", [Constraint], "CONSTRAINT_NAME, ORDINAL_POSITION"),
        OfView("TableConstraints", "TABLE_CONSTRAINTS", [ConstraintOwner[0], .. Table[1..], Constraint],
            "TABLE_SCHEMA, TABLE_NAME, CONSTRAINT_NAME"),
        new(
            "Indexes",
            $"SELECT {IndexOwner}, NON_UNIQUE = 0 AS `UNIQUE`, INDEX_NAME = 'PRIMARY' AS `PRIMARY`, "
            + "INDEX_TYPE AS TYPE, INDEX_COMMENT AS COMMENT FROM information_schema.STATISTICS WHERE SEQ_IN_INDEX = 1",
            [.. Table, ("Name", "INDEX_NAME")],
            "INDEX_SCHEMA, TABLE_NAME, INDEX_NAME"),
        new(
            "IndexColumns",
            $"SELECT {IndexOwner}, COLUMN_NAME, SEQ_IN_INDEX AS ORDINAL_POSITION, COLLATION AS SORT_ORDER "
            + "FROM information_schema.STATISTICS WHERE TRUE",
            [.. Table, ("Name", "INDEX_NAME"), Column],
            "INDEX_SCHEMA, TABLE_NAME, INDEX_NAME, SEQ_IN_INDEX"),
        new(
            "Foreign Keys",
            "SELECT CONSTRAINT_CATALOG, CONSTRAINT_SCHEMA, CONSTRAINT_NAME, CONSTRAINT_CATALOG AS TABLE_CATALOG, "
            + "CONSTRAINT_SCHEMA AS TABLE_SCHEMA, TABLE_NAME, MATCH_OPTION, UPDATE_RULE, DELETE_RULE, "
            + "UNIQUE_CONSTRAINT_CATALOG AS REFERENCED_TABLE_CATALOG, UNIQUE_CONSTRAINT_SCHEMA AS REFERENCED_TABLE_SCHEMA, "
            + "REFERENCED_TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE TRUE",
            [.. ConstraintOwner, Table[2], Constraint],
            "CONSTRAINT_SCHEMA, TABLE_NAME, CONSTRAINT_NAME"),
        OfTable("Foreign Key Columns", "KEY_COLUMN_USAGE", [Constraint], "CONSTRAINT_NAME, ORDINAL_POSITION",
            "REFERENCED_TABLE_NAME IS NOT NULL"),
        OfView("Procedures", "ROUTINES", [.. Routine, ("Type", "ROUTINE_TYPE")], "ROUTINE_SCHEMA, ROUTINE_NAME"),
        OfView("Functions", "ROUTINES", Routine, "ROUTINE_SCHEMA, ROUTINE_NAME", "ROUTINE_TYPE = 'FUNCTION'"),
        OfView(
            "Parameters",
            "PARAMETERS",
            [("Catalog", "SPECIFIC_CATALOG"), (SchemaRestriction, "SPECIFIC_SCHEMA"), ("Name", "SPECIFIC_NAME"), ("Type", "ROUTINE_TYPE"),
                ("Parameter", "PARAMETER_NAME")],
            "SPECIFIC_SCHEMA, SPECIFIC_NAME, ROUTINE_TYPE, ORDINAL_POSITION"),
        OfView(
            "Triggers",
            "TRIGGERS",
            [("Catalog", "TRIGGER_CATALOG"), (SchemaRestriction, "EVENT_OBJECT_SCHEMA"), ("Table", "EVENT_OBJECT_TABLE"),
                ("Name", "TRIGGER_NAME")],
            "TRIGGER_SCHEMA, TRIGGER_NAME"),
        OfView("UserPrivileges", "USER_PRIVILEGES", [], "GRANTEE, PRIVILEGE_TYPE"),
        OfView("SchemaPrivileges", "SCHEMA_PRIVILEGES", Table[..2], "TABLE_SCHEMA, GRANTEE, PRIVILEGE_TYPE"),
        OfTable("TablePrivileges", "TABLE_PRIVILEGES", [], "GRANTEE, PRIVILEGE_TYPE"),
        OfTable("ColumnPrivileges", "COLUMN_PRIVILEGES", [Column], "COLUMN_NAME, GRANTEE, PRIVILEGE_TYPE"),
        OfTable("Partitions", "PARTITIONS", [], "PARTITION_ORDINAL_POSITION"),
        OfView("ReferentialConstraints", "REFERENTIAL_CONSTRAINTS", [.. ConstraintOwner, Table[2], Constraint],
            "CONSTRAINT_SCHEMA, CONSTRAINT_NAME"),
        OfView("CheckConstraints", "CHECK_CONSTRAINTS", [.. ConstraintOwner, Constraint], "CONSTRAINT_SCHEMA, CONSTRAINT_NAME"),
        OfView("KeyWords", "KEYWORDS", [], "WORD"),
        OfView("Plugins", "PLUGINS", [("Name", "PLUGIN_NAME")], "PLUGIN_NAME"),
        new("ProcessList", $"SELECT * FROM {ProcessList.Table} WHERE TRUE", [("User", "USER")], "ID"),
        OfView("CharacterSets", "CHARACTER_SETS", [("Name", "CHARACTER_SET_NAME")], "CHARACTER_SET_NAME"),
        OfView("Collations", "COLLATIONS", [("Name", "COLLATION_NAME")], "COLLATION_NAME"),
        OfView("CollationCharacterSetApplicability", "COLLATION_CHARACTER_SET_APPLICABILITY", [], "COLLATION_NAME"),
        OfView("Engines", "ENGINES", [("Name", "ENGINE")], "ENGINE"),
    ];

    private static SchemaCollection OfView(
        string name, string view, (string, string)[] restrictions, string order, string condition = "TRUE") =>
        new(name, $"SELECT * FROM information_schema.{view} WHERE {condition}", restrictions, order);

    private static SchemaCollection OfTable(string name, string view, (string, string)[] more, string order, string condition = "TRUE") =>
        OfView(name, view, [.. Table, .. more], $"TABLE_SCHEMA, TABLE_NAME, {order}", condition);
}
