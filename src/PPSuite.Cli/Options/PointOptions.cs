using PPSuite.Cli.Terminal;
using PPSuite.Engine.Products;
using PPSuite.Engine.Remapping;
using PPSuite.Formats.Geometries;

namespace PPSuite.Cli.Options;

/// <summary>The options that put a product on a grid.</summary>
internal sealed class PointOptions(Verb verb)
{
    private readonly Option<bool> _grid = verb.Add<bool>(
        "--grid",
        "Apply a model of stations at every point of the input's grid."
    );
    private readonly Option<string?> _onto = verb.AddInput<string?>(
        "--onto",
        "Write on the grid of this terrain, at its heights and with its land mask.",
        "FILE"
    );

    private readonly Option<string?> _regrid = verb.Add<string?>(
        "--regrid",
        "Take the members to the grid of this file, or to a box. Amounts are conserved.",
        "FILE|S,W,N,E,STEP"
    );

    /// <summary>The template of --regrid, if there is one.</summary>
    public IEnumerable<string> NamedFiles => Regrid?.Template is { } path ? [path] : [];

    private OutputGrid? Regrid =>
        verb.Get(_regrid) is { } text ? OutputGrid.Parse(text, Environment.CurrentDirectory) : null;

    /// <summary><paramref name="target"/> has any stations that were given for the product.</summary>
    public ProductSpec AddTo(ProductSpec product, Geometry? target)
    {
        Option? asking = new Option[] { _regrid, _onto }.FirstOrDefault(verb.Has) ?? (verb.Get(_grid) ? _grid : null);
        if (asking is not null && target is not null)
        {
            throw new InputException($"{asking.Name} and --stations both say where to forecast. Pass one of them.");
        }

        return product with
        {
            Points = new(OnGrid: asking is not null, verb.Get(_onto)),
            Regrid = Regrid,
        };
    }
}
