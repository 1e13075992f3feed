namespace PPSuite.Formats.Products;

/// <summary>
/// Takes a product a lead at a time, in order of cycle and lead. Disposing it before <see cref="Finish"/> leaves the
/// file unfinished.
/// </summary>
internal interface IProductWriter : IDisposable
{
    /// <summary>
    /// <paramref name="parts"/> has an array on (label, point) for each part of each layout. An empty one is not there
    /// at this lead.
    /// </summary>
    void Write(int cycle, int lead, IReadOnlyList<float[]> parts);

    /// <summary>
    /// Says what a user must know of the whole product, once all is written. Each format keeps what it has a place for.
    /// </summary>
    void Annotate(Marks marks, IEnumerable<(string Name, string Value)> attributes) { }

    void Finish();
}
