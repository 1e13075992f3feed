namespace PPSuite.Engine.Models;

/// <summary>Some whole rows of a grid's record.</summary>
internal sealed class GridBand(ITrainingData data, int firstRow, int rows) : DataView(data)
{
    private const int MostPoints = 50_000;
    private const int FewestRows = 32;

    private readonly Range _points = (firstRow * data.Domain.Columns)..((firstRow + rows) * data.Domain.Columns);

    public override Domain Domain =>
        field ??= Inner.Domain with
        {
            Latitudes = Inner.Domain.Latitudes[_points],
            Longitudes = Inner.Domain.Longitudes[_points],
            Elevations = Inner.Domain.Elevations[_points],
            Orography = Inner.Domain.Orography[_points],
            Areas = Inner.Domain.Areas[_points],
            LandFractions = Inner.Domain.LandFractions.IsEmpty ? default : Inner.Domain.LandFractions[_points],
            Rows = rows,
        };

    /// <summary>
    /// A band a quarter of the way down, which on a globe is in the middle latitudes. A small grid stays whole, and so
    /// does one that is not observed there.
    /// </summary>
    public static (Predictor Predictor, ITrainingData Data) SampleOf(Predictor predictor, ITrainingData data)
    {
        Domain domain = data.Domain;
        int rows = Math.Max(MostPoints / domain.Columns / FewestRows, 1) * FewestRows;
        if (!predictor.Description.ServesBands || 2 * rows > domain.Rows)
        {
            return (predictor, data);
        }

        int first = domain.Rows / 4 / FewestRows * FewestRows;
        var band = new GridBand(data, first, rows);
        bool isObserved = data
            .Leads.Where((_, lead) => band.Truth(data.Cycles.Count - 1, lead).ContainsAnyExcept(float.NaN))
            .Any();
        return isObserved
            ? (predictor.At([.. Enumerable.Range(first * domain.Columns, band.Domain.Count)]), band)
            : (predictor, data);
    }

    public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
        base.Field(cycle, lead, variable, member)[_points];

    public override ReadOnlySpan<float> Truth(int cycle, int lead) => base.Truth(cycle, lead)[_points];
}
