using PPSuite.Formats.Files;

namespace PPSuite.Formats.Geometries;

/// <summary>A grid whose file does not say where its points are.</summary>
internal sealed class UnknownGrid(string file, string kind, int count) : Geometry
{
    public override int Count => count;

    public override string Description => $"{kind}, {Text.Count(count, "point")}, no coordinates (needs --coordinates)";

    public override Position this[int point] => throw Refusal();

    public override Neighbour[] Around(Position position) => throw Refusal();

    public override bool Matches(Geometry other) => other is UnknownGrid && other.Description == Description;

    private InputException Refusal() =>
        new(
            $"{file}: its grid ({kind}, {Text.Count(count, "point")}) has no coordinates that can be read. "
                + "Name a file with their latitudes and longitudes in --coordinates."
        );
}
