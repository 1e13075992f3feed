namespace PPSuite.Engine.Sources;

/// <summary>
/// When a source's cycles arrive, and for how long each may serve. It chooses the cycle behind a product.
/// </summary>
/// <param name="Lateness">How much later than the first source it arrives. A product is made when the first is
/// there.</param>
/// <param name="MaxAge">How much older than the product's its cycle may be.</param>
internal readonly record struct SourceTiming(TimeSpan Lateness, TimeSpan MaxAge)
{
    public DateTime OldestFor(DateTime product) => product - MaxAge;

    /// <summary>The newest reference time that would have arrived, which is never after the product's.</summary>
    public DateTime NewestFor(DateTime product) => Lateness > TimeSpan.Zero ? product - Lateness : product;

    /// <summary>The latest of some cycles that would have arrived, or null where none may serve.</summary>
    /// <param name="cycles">Those of the source, in order.</param>
    /// <param name="product">The product's cycle.</param>
    /// <param name="mayBeEarly">True where a cycle that came before its time may serve if there is no other.</param>
    public DateTime? Choose(DateTime[] cycles, DateTime product, bool mayBeEarly)
    {
        int found = Array.BinarySearch(cycles, NewestFor(product));
        int arrived = found >= 0 ? found : ~found - 1;
        if (arrived >= 0 && cycles[arrived] >= OldestFor(product))
        {
            return cycles[arrived];
        }

        int next = arrived + 1;
        bool hasEarlyOne = next < cycles.Length && cycles[next] <= product && cycles[next] >= OldestFor(product);
        return mayBeEarly && hasEarlyOne ? cycles[next] : null;
    }
}
