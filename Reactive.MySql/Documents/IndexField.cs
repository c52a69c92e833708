namespace Reactive.MySql;

/// <summary>One member in the index of a collection.</summary>
/// <param name="Path">The member, such as <c>$.address.city</c>.</param>
/// <param name="Type">
/// Its SQL type, such as <c>INT</c> or <c>TEXT(40)</c>. <c>GEOJSON</c> makes a spatial index and <c>FULLTEXT</c> a full-text one.
/// </param>
public sealed record IndexField(string Path, string Type)
{
    /// <summary>Whether every document must have the member, as it always must for <c>GEOJSON</c>.</summary>
    public bool IsRequired { get; init; }

    /// <summary>Whether the member is an array, each of whose elements is indexed.</summary>
    public bool IsArray { get; init; }

    /// <summary>For <c>GEOJSON</c>: the spatial reference system, 4326 by default.</summary>
    public int? Srid { get; init; }

    /// <summary>For <c>GEOJSON</c>: the options argument of ST_GeomFromGeoJSON, which says what to do with a third dimension.</summary>
    public int? GeoJsonOptions { get; init; }
}
