using System.Diagnostics.CodeAnalysis;

namespace Reactive.MySql;

/// <summary>The SQL type of a result column.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "The members are the names of SQL types.")]
public enum MySqlType
{
    /// <summary>A type this driver does not know. It reads as bytes or as text.</summary>
    Unknown,

    /// <summary>The type of a bare <c>NULL</c>.</summary>
    Null,

    /// <summary><c>TINYINT(1)</c>, when <c>transformedBitIsBoolean</c> is set.</summary>
    Boolean,

    /// <summary><c>TINYINT</c>.</summary>
    TinyInt,

    /// <summary><c>SMALLINT</c>.</summary>
    SmallInt,

    /// <summary><c>MEDIUMINT</c>.</summary>
    MediumInt,

    /// <summary><c>INT</c>.</summary>
    Int,

    /// <summary><c>BIGINT</c>.</summary>
    BigInt,

    /// <summary><c>BIT</c>.</summary>
    Bit,

    /// <summary><c>DECIMAL</c>.</summary>
    Decimal,

    /// <summary><c>FLOAT</c>.</summary>
    Float,

    /// <summary><c>DOUBLE</c>.</summary>
    Double,

    /// <summary><c>YEAR</c>.</summary>
    Year,

    /// <summary><c>DATE</c>.</summary>
    Date,

    /// <summary><c>DATETIME</c>.</summary>
    DateTime,

    /// <summary><c>TIMESTAMP</c>.</summary>
    Timestamp,

    /// <summary><c>TIME</c>.</summary>
    Time,

    /// <summary><c>CHAR</c>.</summary>
    Char,

    /// <summary><c>VARCHAR</c>.</summary>
    VarChar,

    /// <summary><c>TEXT</c> of any size.</summary>
    Text,

    /// <summary><c>BINARY</c>.</summary>
    Binary,

    /// <summary><c>VARBINARY</c>.</summary>
    VarBinary,

    /// <summary><c>BLOB</c> of any size.</summary>
    Blob,

    /// <summary><c>ENUM</c>.</summary>
    Enum,

    /// <summary><c>SET</c>.</summary>
    Set,

    /// <summary><c>JSON</c>.</summary>
    Json,

    /// <summary><c>GEOMETRY</c> and its subtypes.</summary>
    Geometry,

    /// <summary><c>VECTOR</c>.</summary>
    Vector,
}
