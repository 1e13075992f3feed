using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Products;

/// <summary>
/// For a format that holds only grids, gives each cell the parts of the region that its centre lies in.
/// </summary>
internal sealed class PaintStep(ProductSpec product) : IStep
{
    /// <summary>For each cell, its region or -1. Null where there is nothing to paint.</summary>
    private int[]? _regionOf;
    private int _regions;

    public IEnumerable<Note> Notes => _regionOf is null ? [] : [new RegionsPainted()];

    public Layout Plan(Layout input)
    {
        if (input.Target is not RegionSet set || !ProductFile.NeedsGrid(product.Path))
        {
            return input;
        }

        Geometry grid = input.PointsOfRegions!;
        if (grid is StationSet)
        {
            throw new InputException(
                $"{product.Path}: regions of stations have no map on a grid. Pass --grid, or write .geojson, "
                    + ".nc or .csv."
            );
        }

        _regions = set.Count;
        _regionOf = new int[grid.Count];
        Blocks.ForEachPoint(grid.Count, point =>
            _regionOf[point] = Array.FindIndex(set.Regions, region => region.Outline?.Contains(grid[point]) == true)
        );
        return input with { Target = grid, Domain = DomainMaker.WithoutOrography(grid) };
    }

    public Slice Run(Slice slice) =>
        _regionOf is null
            ? slice
            : slice with
            {
                Parts = slice.Parts.ToDictionary(each => each.Key, each => Array.ConvertAll(each.Value, Painted)),
            };

    /// <summary><paramref name="layers"/> are on (label, region).</summary>
    private float[] Painted(float[] layers)
    {
        var painted = new float[layers.Length / _regions * _regionOf!.Length];
        for (int at = 0; at < painted.Length; at++)
        {
            (int layer, int cell) = Math.DivRem(at, _regionOf.Length);
            painted[at] = _regionOf[cell] < 0 ? float.NaN : layers[layer * _regions + _regionOf[cell]];
        }

        return painted;
    }
}
