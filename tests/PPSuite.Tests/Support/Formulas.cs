using PPSuite.Engine.Derived;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

/// <summary>Works out a formula at one station, on values in the units in which they are held.</summary>
internal static class Formulas
{
    /// <summary>For one member at one lead.</summary>
    public static float Value(string formula, params (string Name, double Value)[] inputs) =>
        Series(formula, [.. inputs.Select(input => (input.Name, new[] { input.Value }))])[0];

    /// <summary>Each input has a value for each hour from the first. The result is NaN where it has none.</summary>
    public static float[] Series(string formula, params (string Name, double[] Values)[] inputs)
    {
        DerivedVariables known = Bound(formula, inputs[0].Values.Length, [.. inputs.Select(input => input.Name)]);
        return
        [
            .. known.Layout.Leads.Select(
                (lead, hour) =>
                {
                    var slice = new Slice(known.Layout.Cycles[0], lead)
                    {
                        Members = inputs.ToDictionary(
                            input => input.Name,
                            input => new[] { (float)input.Values[hour] }
                        ),
                    };
                    return Derivation.AddAll(known.Derivations, slice).GetValueOrDefault("x")?[0] ?? float.NaN;
                }
            ),
        ];
    }

    /// <summary>The formula is added under the name x. A variable that the table lacks is a plain number.</summary>
    public static DerivedVariables Bound(string formula, int hours, params string[] names)
    {
        TimeSpan[] leads = [.. Enumerable.Range(1, hours).Select(hour => TimeSpan.FromHours(hour))];
        VariableLayout LayoutOf(string name)
        {
            VariableName known = VariableTable.BuiltIn.Parse(name);
            Quantity quantity = known?.Quantity ?? new(name, "1");
            var type = new FieldType(
                name,
                "",
                Level.Unstated,
                known?.Variable.Statistic ?? Statistic.Instant,
                quantity.Units,
                known?.Variable
            );
            return new(quantity, type, TimeAxis.Of(leads, known?.Window)) { RawMembers = [0] };
        }

        var station = new StationSet([new("A", 50, 10, Elevation: 1500)]);
        var layout = new Layout(
            [new(2024, 1, 1)],
            station,
            DomainMaker.WithoutOrography(station),
            [.. names.Select(LayoutOf)]
        )
        {
            Members = [0],
        };
        var known = new DerivedVariables(layout, new(new Notes()), new([], plugins: null));
        foreach (FormulaText each in FormulaText.ParseDerived($"x={formula}", ""))
        {
            known.Add(each, isEvent: false);
        }

        return known;
    }
}
