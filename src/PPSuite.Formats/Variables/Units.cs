using System.Numerics.Tensors;

namespace PPSuite.Formats;

/// <summary>A linear change of units.</summary>
internal readonly record struct Conversion(double Factor, double Offset = 0)
{
    public static readonly Conversion None = new(1);

    public double Apply(double value) => value * Factor + Offset;

    public void Apply(Span<float> values)
    {
        if (Offset != 0)
        {
            // In double precision, so that 0 degC is the same float however it was reached.
            foreach (ref float value in values)
            {
                value = (float)(value * Factor + Offset);
            }
        }
        else if (Factor != 1)
        {
            TensorPrimitives.Multiply(values, (float)Factor, values);
        }
    }
}

internal static class Units
{
    private const double Gravity = 9.80665;

    // The name that we write, the unit that values are held in, the way there, and other spellings.
    private static readonly (string Name, string Held, Conversion ToHeld, string Spellings)[] Known =
    [
        ("K", "K", new(1), "kelvin degk degreek degreesk degreeskelvin °k"),
        ("degC", "K", new(1, 273.15), "c °c ℃ celsius degreec degreesc degreecelsius degreescelsius gradc oc"),
        ("degF", "K", new(5 / 9.0, 459.67 * 5 / 9), "f °f ℉ fahrenheit degreef degreesf degreesfahrenheit"),
        ("m s-1", "m s-1", new(1), "m/s mps ms m/sec meter/second meterspersecond metrespersecond"),
        ("kt", "m s-1", new(1852 / 3600.0), "kn kts knot knots"),
        ("km h-1", "m s-1", new(1 / 3.6), "km/h kmh kph"),
        ("mph", "m s-1", new(0.44704), "mi/h"),
        ("Pa", "Pa", new(1), "pascal pascals"),
        ("hPa", "Pa", new(100), "mb mbar millibar millibars hectopascal"),
        ("kPa", "Pa", new(1000), ""),
        ("inHg", "Pa", new(3386.389), ""),
        ("m", "m", new(1), "metre metres meter meters gpm mofwaterequivalent masl"),
        ("mm", "m", new(0.001), "millimetre millimetres millimeter millimeters l/m2"),
        ("kg m-2", "m", new(0.001), "kg/m2"),
        ("cm", "m", new(0.01), ""),
        ("km", "m", new(1000), "kilometre kilometres kilometer kilometers"),
        ("in", "m", new(0.0254), "inch inches"),
        ("ft", "m", new(0.3048), "feet foot"),
        ("mi", "m", new(1609.344), "mile miles sm"),
        ("m2 s-2", "m2 s-2", new(1), "m2/s2 jkg-1"),
        ("1", "1", new(1), "(0-1) 0-1 fraction proportion numeric kgkg-1 kg/kg"),
        ("%", "1", new(0.01), "percent pct"),
        ("okta", "1", new(0.125), "oktas octa octas"),
        ("degree", "degree", new(1), "degrees deg ° grad degreetrue degreestrue"),
    ];

    private static readonly Dictionary<string, int> BySpelling = Known
        .SelectMany((unit, index) => unit.Spellings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Append(Squeeze(unit.Name)).Select(spelling => (spelling, index)))
        .ToDictionary();

    public static bool IsKnown(string units) => BySpelling.ContainsKey(Squeeze(units));

    /// <summary>The spelling that CF readers understand.</summary>
    public static string Spelling(string units) => BySpelling.TryGetValue(Squeeze(units), out int index) ? Known[index].Name : units;

    /// <summary>The units in which a variable that is not in the table is held. Lengths stay as they are, because mm and m are both in use.</summary>
    public static string Held(string units) =>
        BySpelling.TryGetValue(Squeeze(units), out int index) ? Known[index].Held == "m" ? Known[index].Name : Known[index].Held : units;

    /// <summary>The units of the same kind.</summary>
    public static IEnumerable<string> Like(string units) =>
        BySpelling.TryGetValue(Squeeze(units), out int index) ? Known.Where(unit => unit.Held == Known[index].Held).Select(unit => unit.Name) : [units];

    /// <summary>Null where one cannot be turned into the other.</summary>
    public static Conversion? Between(string from, string to)
    {
        if (Squeeze(from) == Squeeze(to))
        {
            return Conversion.None;
        }

        if (!BySpelling.TryGetValue(Squeeze(from), out int source) || !BySpelling.TryGetValue(Squeeze(to), out int target))
        {
            return null;
        }

        (Conversion there, Conversion back) = (Known[source].ToHeld, Known[target].ToHeld);
        return Known[source].Held == Known[target].Held ? new(there.Factor / back.Factor, (there.Offset - back.Offset) / back.Factor)
            : (Known[source].Name, Known[target].Name) == ("m2 s-2", "m") ? new(1 / Gravity)
            : null;
    }

    private static string Squeeze(string units) => string.Concat(units.ToLowerInvariant()
        .Where(c => c is not (' ' or '*' or '^' or '_' or '.' or '·' or '\u00a0'))
        .Select(c => c switch { '²' => '2', '¹' => '1', '⁻' or '−' => '-', 'º' => '°', _ => c }));
}
