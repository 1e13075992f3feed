using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>Holds a plugin's derived variable to the contract, on simulated fields.</summary>
internal sealed class VariableConformance(IDerivedVariable variable, IReporter reporter)
{
    private const int Side = 4;
    private static readonly DateTime Noon = new(2024, 1, 15, 12, 0, 0, DateTimeKind.Utc);

    private readonly Checklist _checks = new(variable.Quantity.Name, reporter);

    public bool Check()
    {
        var grid = new RectangularGrid(
            new LatitudeLongitude(),
            Axis.Even(5, 1, Side, isLongitude: true),
            Axis.Even(50, 1, Side, isLongitude: false)
        );
        var stations = new StationSet([
            .. Enumerable.Range(0, Side).Select(index => new Station($"S{index}", 50 + index, 5 + index, 100)),
        ]);
        _checks.Expect("describes itself", FaultInDescription);
        CheckOn("on a grid", DomainMaker.OfGrid(grid, new float[grid.Count]));
        CheckOn("at stations", DomainMaker.WithoutOrography(stations));
        return _checks.AllHold;
    }

    /// <summary>Values around the middle of what is usual for an input, in the units that are asked for.</summary>
    private static float[] Simulated(Quantity input, int points, int seed)
    {
        Variable? known = VariableTable.BuiltIn.Parse(input.Name)?.Variable;
        (double low, double high) = known?.Units switch
        {
            "K" => (270, 290),
            "Pa" => (99_000, 102_000),
            "1" or null => (0.1, 0.9),
            _ => (1, 10),
        };
        Conversion conversion = Units.Between(known?.Units ?? input.Units, input.Units) ?? Conversion.None;
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, points)
                .Select(_ => (float)conversion.Apply(double.Lerp(low, high, random.NextDouble()))),
        ];
    }

    private string? FaultInDescription()
    {
        string name = FormulaText.RequireName(variable.Quantity.Name);
        if (VariableTable.BuiltIn.Parse(name) is not null || NamedFormula.BuiltIn.Any(formula => formula.Name == name))
        {
            return "its name is that of a built-in variable or formula, which would come first";
        }

        if (variable.Quantity.Units.Length == 0 || variable.Inputs.Count == 0)
        {
            return "it needs units, and at least one input";
        }

        bool IsInWrongUnits(Quantity input) =>
            VariableTable.BuiltIn.Parse(input.Name) is { } known
            && Measure.Of(known.Variable.Units).FactorTo(Measure.Of(input.Units)) is null;
        return variable.Inputs.FirstOrDefault(IsInWrongUnits) is { } wrong
            ? $"{wrong.Name} cannot be given in '{wrong.Units}'"
            : null;
    }

    private void CheckOn(string where, Domain domain)
    {
        float[] Derive(int seed, bool hasGap = false)
        {
            float[][] inputs =
            [
                .. variable.Inputs.Select((input, index) => Simulated(input, domain.Count, seed + index)),
            ];
            foreach (float[] input in hasGap ? inputs : [])
            {
                input[0] = float.NaN;
            }

            float[] values = [.. Enumerable.Repeat(float.NaN, domain.Count)];
            variable.Derive(Noon, domain, [.. inputs.Select(input => new ReadOnlyMemory<float>(input))], values);
            return values;
        }

        _checks.Expect($"{where} gives a value within its bounds at each point", () =>
            Array.TrueForAll(Derive(seed: 0), value => float.IsFinite(value) && variable.Quantity.Clip(value) == value)
                ? null
                : "some are missing, infinite or beyond them"
        );
        _checks.Expect($"{where} depends on its arguments alone", () =>
        {
            float[] first = Derive(seed: 0);
            Derive(seed: 100);
            return first.SequenceEqual(Derive(seed: 0))
                ? null
                : "the same input gave other values. Keep nothing between calls";
        });
        _checks.Expect($"{where} copes with missing values", () =>
            Derive(seed: 0, hasGap: true) is [float.NaN, .. var others] && others.Any(float.IsFinite)
                ? null
                : "a point with no input must be missing, and must not make all others so"
        );
    }
}
