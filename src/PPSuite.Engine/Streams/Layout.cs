using PPSuite.Engine.Models;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Streams;

/// <summary>What a stream of slices holds. It is known before any value is read.</summary>
internal sealed record Layout(DateTime[] Cycles, Geometry Target, Domain Domain, VariableLayout[] Variables)
{
    /// <summary>The leads that any variable has. Each cycle has a slice for each.</summary>
    public TimeSpan[] Leads => [.. Variables.SelectMany(variable => variable.Times.Leads).Distinct().Order()];

    /// <summary>The variables that were asked for, and that the input cannot give.</summary>
    public string[] LeftOut { get; init; } = [];

    /// <summary>The numbers of the members, once any are made.</summary>
    public double[] Members { get; init; } = [];

    /// <summary>The directions that were asked for. They are derived from their components.</summary>
    public string[] Directions { get; init; } = [];

    /// <summary>The whole model, or null where there is none.</summary>
    public ModelFile? Model { get; init; }

    /// <summary>The input files.</summary>
    public IReadOnlyList<string> Paths { get; init; } = [];

    /// <summary>True where the points are a terrain's, and not the weather model's.</summary>
    public bool IsOnTerrain { get; init; }

    /// <summary>
    /// False where a suite is checked with no files, so that <c>Target</c> only stands in for the points.
    /// </summary>
    public bool KnowsPoints { get; init; } = true;

    /// <summary>
    /// True once members have been taken to other points. The distributions are then no longer those of its points.
    /// </summary>
    public bool IsRemapped { get; init; }

    /// <summary>Where the target is regions: the points that they were made from.</summary>
    public Geometry? PointsOfRegions { get; init; }

    public bool IsGridded => Target is not StationSet;

    /// <summary>The variables that a model forecasts, without those that are derived from them.</summary>
    public VariableLayout[] Modelled => Array.FindAll(Variables, variable => !variable.IsDerived);

    public string[] ModelledNames => [.. Modelled.Select(variable => variable.Name).Distinct()];

    /// <summary>The variable that thresholds with no prefix are meant for. Null where several were asked for.</summary>
    public string? MainVariable { get; init; }

    /// <summary>All variables, whether they are there or left out.</summary>
    public string[] Names => [.. Variables.Select(variable => variable.Name), .. LeftOut];

    /// <summary>The units in which the product shows a quantity.</summary>
    public string UnitsOf(Quantity quantity) =>
        Array.Find(Variables, variable => variable.Name == quantity.Name)?.ProductUnits ?? quantity.Units;
}
