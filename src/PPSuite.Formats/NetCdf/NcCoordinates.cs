namespace PPSuite.Formats.NetCdf;

/// <summary>The coordinates that apply to one data variable, the likeliest of each kind first.</summary>
internal sealed class NcCoordinates
{
    private readonly ILookup<Coordinate, NcVariable> _found;

    public NcCoordinates(NcVariable data, IReadOnlyDictionary<NcVariable, Coordinate> kinds)
    {
        string[] named = data.Attributes["coordinates"].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        bool IsOwn(NcVariable variable) =>
            named.Contains(variable.Name) || data.Dimensions.Any(dimension => dimension.Name == variable.Name);

        bool Applies(NcVariable variable, Coordinate kind)
        {
            bool fitsShape = variable.Dimensions.All(dimension =>
                data.Dimensions.Contains(dimension) || dimension.Length == 1
            );

            // A scalar height or threshold that the variable does not name belongs to another variable.
            bool mustBeNamed = kind is Coordinate.Vertical or Coordinate.Percentile or Coordinate.Threshold;
            return kind != Coordinate.None && variable != data && fitsShape && (!mustBeNamed || IsOwn(variable));
        }

        int Rank(NcVariable variable, Coordinate kind)
        {
            if (kind == Coordinate.Station)
            {
                return CoordinateKinds.IdRank(variable);
            }

            return IsOwn(variable) ? 0 : 1;
        }

        _found = kinds
            .Where(pair => Applies(pair.Key, pair.Value))
            .OrderByDescending(pair => pair.Key.Attributes.Has("cf_role"))
            .ThenBy(pair => Rank(pair.Key, pair.Value))
            .ToLookup(pair => pair.Value, pair => pair.Key);
    }

    public NcVariable? this[Coordinate kind] => _found[kind].FirstOrDefault();

    public IEnumerable<NcVariable> All(Coordinate kind) => _found[kind];
}
