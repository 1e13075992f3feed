using System.Text.RegularExpressions;

namespace PPSuite.Formats.Variables;

internal static partial class Units
{
    /// <summary>Before a unit of temperature it marks a difference, which no conversion may shift.</summary>
    public const string Delta = "delta_";

    private const double Gravity = 9.80665;

    private static readonly Unit[] Known =
    [
        new("K", "K", new(1), "kelvin degk degreek degreesk degreeskelvin °k kelvinscale"),
        new(
            "degC",
            "K",
            new(1, 273.15),
            "c °c ℃ celsius degreec degreesc degreecelsius degreescelsius gradc oc celsiusscale gradcelsius "
                + "gradencelsius degcelsius $oc$"
        ),
        new("degF", "K", new(5 / 9.0, 459.67 * 5 / 9), "f °f ℉ fahrenheit degreef degreesf degreesfahrenheit"),
        new(
            "m s-1",
            "m s-1",
            new(1),
            "m/s mps ms m/sec meter/second meterspersecond metrespersecond meter/sec meters/second metre/second"
        ),
        new("kt", "m s-1", new(1852 / 3600.0), "kn kts knot knots"),
        new("km h-1", "m s-1", new(1 / 3.6), "km/h kmh kph"),
        new("mph", "m s-1", new(0.44704), "mi/h"),
        new("Pa", "Pa", new(1), "pascal pascals"),
        new("hPa", "Pa", new(100), "mb mbar millibar millibars hectopascal"),
        new("kPa", "Pa", new(1000), ""),
        new("inHg", "Pa", new(3386.389), ""),
        new("m", "m", new(1), "metre metres meter meters gpm mofwaterequivalent masl"),
        new("mm", "m", new(0.001), "millimetre millimetres millimeter millimeters l/m2"),
        new("kg m-2", "m", new(0.001), "kg/m2"),
        new("cm", "m", new(0.01), ""),
        new("km", "m", new(1000), "kilometre kilometres kilometer kilometers"),
        new("in", "m", new(0.0254), "inch inches"),
        new("ft", "m", new(0.3048), "feet foot"),
        new("mi", "m", new(1609.344), "mile miles sm"),
        new("m2 s-2", "m2 s-2", new(1), "m2/s2 jkg-1"),
        new("W m-2", "W m-2", new(1), "w/m2 watt/m2 watts/m2"),
        new("J m-2", "J m-2", new(1), "j/m2 wm-2s wsm-2 ws/m2"),
        new("J cm-2", "J m-2", new(1e4), "j/cm2"),
        new("kJ m-2", "J m-2", new(1e3), "kj/m2"),
        new("MJ m-2", "J m-2", new(1e6), "mj/m2"),
        new("Wh m-2", "J m-2", new(3600), "wh/m2"),
        new("1", "1", new(1), "(0-1) 0-1 fraction proportion numeric kgkg-1 kg/kg"),
        new("%", "1", new(0.01), "percent pct procent procenten prozent"),
        new("okta", "1", new(0.125), "oktas octa octas"),
        new("degree", "degree", new(1), "degrees deg ° grad graden degreetrue degreestrue degt"),
        new("delta_K", "delta_K", new(1), "deltadegc"),
        new("delta_degF", "delta_K", new(5 / 9.0), ""),
        new("g kg-1", "1", new(0.001), "g/kg gram/kilogram gramsperkilogram") { IsRare = true },
        new("tenths", "1", new(0.1), "") { IsRare = true },
        new("nmi", "m", new(1852), "nauticalmile nauticalmiles") { IsRare = true },
        new("dam", "m", new(10), "gpdm gpdam") { IsRare = true },
        new("cm s-1", "m s-1", new(0.01), "cm/s") { IsRare = true },
        new("ft s-1", "m s-1", new(0.3048), "ft/s") { IsRare = true },
        new("mmHg", "Pa", new(133.3224), "torr") { IsRare = true },
        new("kW m-2", "W m-2", new(1000), "kw/m2") { IsRare = true },
        new("kWh m-2", "J m-2", new(3.6e6), "kwh/m2") { IsRare = true },
        new("rad", "degree", new(180 / Math.PI), "radian radians") { IsRare = true },
    ];

    private static readonly Dictionary<string, Unit> BySpelling = IndexSpellings();

    public static bool IsKnown(string units) => Find(units) is not null;

    /// <summary>The spelling that CF readers understand.</summary>
    public static string Spelling(string units) => Find(units)?.Name ?? units;

    /// <summary>
    /// The units in which a variable that is not in the table is held. Lengths stay as they are, because mm and m are
    /// both in use.
    /// </summary>
    public static string Held(string units) =>
        Find(units) switch
        {
            null or { IsRare: true } => units,
            { Held: "m" } length => length.Unscaled ?? length.Name,
            var other => other.Held,
        };

    /// <summary>The unit that all of a kind convert to, such as m for mm, or null for one that is not known.</summary>
    public static string? KindOf(string units) => Find(units)?.Held;

    /// <summary>
    /// What a user means by some units for a quantity: a difference of temperatures stays a difference.
    /// </summary>
    public static string MeantFor(Quantity quantity, string units) =>
        KindOf(quantity.Units) == Delta + "K" && KindOf(units) == "K" ? Spelling(Delta + Spelling(units)) : units;

    /// <summary>The units of the same kind.</summary>
    public static IEnumerable<string> Like(string units) =>
        Find(units) is { } own
            ? Known.Where(unit => unit.Held == own.Held && !unit.IsRare).Select(unit => unit.Name)
            : [units];

    /// <summary>Null where one cannot be turned into the other.</summary>
    public static Conversion? Between(string from, string to)
    {
        if (Squeeze(from) == Squeeze(to))
        {
            return Conversion.None;
        }

        if (Find(from) is not { } source || Find(to) is not { } target)
        {
            return null;
        }

        if (source.Held == target.Held)
        {
            return new(
                source.ToHeld.Factor / target.ToHeld.Factor,
                (source.ToHeld.Offset - target.ToHeld.Offset) / target.ToHeld.Factor
            );
        }

        bool isGeopotentialToHeight = source.Name == "m2 s-2" && target.Name == "m";
        return isGeopotentialToHeight ? new(1 / Gravity) : null;
    }

    /// <summary>
    /// The mean flux that an energy over a window stands for, or null where these are not units of one.
    /// </summary>
    public static Conversion? ToWatts(string energy, TimeSpan window) =>
        Between(energy, "J m-2") is { } toJoules ? new(toJoules.Factor / window.TotalSeconds) : null;

    private static Unit? Find(string units) => BySpelling.GetValueOrDefault(Squeeze(units)) ?? Scaled(units);

    /// <summary>Such as 0.1 degC or 10s deg. A bare 10 is no scale, because "10 m" in a header is a height.</summary>
    private static Unit? Scaled(string units)
    {
        if (units.Length < 4 || Scale().Match(units) is not { Success: true } match)
        {
            return null;
        }

        if (BySpelling.GetValueOrDefault(Squeeze(match.Groups["unit"].Value)) is not { } plain)
        {
            return null;
        }

        double factor = match switch
        {
            _ when match.Groups["tenth"].Success => 0.1,
            _ when match.Groups["hundredth"].Success => 0.01,
            _ when match.Groups["ten"].Success => 10,
            _ => 100,
        };
        return plain with
        {
            Name = $"{factor} {plain.Name}",
            ToHeld = plain.ToHeld with { Factor = factor * plain.ToHeld.Factor },
            Unscaled = plain.Name,
        };
    }

    [GeneratedRegex(
        @"^\s*(?:(?<tenth>0?[.,]1(?![0-9])|1/10(?!0)|tenths?)|(?<hundredth>0?[.,]01|1/100|hundredths?)"
            + @"|(?<ten>10(?:'?s\b|\s*\*)|tens)|100(?:'?s\b|\s*\*)|hundreds)\s*(?:of\s+(?:an?\s+)?)?(?<unit>.+)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Scale();

    /// <summary>Null for units that are not those of a rate of precipitation.</summary>
    public static double? MillimetresPerSecond(string units) =>
        Squeeze(units) switch
        {
            "kgm-2s-1" or "kg/m2/s" or "kg/(m2s)" or "mm/s" or "mms-1" => 1,
            "ms-1" or "m/s" => 1000,
            "mm/h" or "mm/hr" or "mm/hour" or "mmh-1" or "mmhr-1" or "kgm-2h-1" => 1.0 / TimeSpan.SecondsPerHour,
            "mm/d" or "mm/day" or "mmd-1" or "mmday-1" => 1.0 / TimeSpan.SecondsPerDay,
            _ => null,
        };

    private static Dictionary<string, Unit> IndexSpellings()
    {
        Dictionary<string, Unit> index = [];
        foreach (Unit unit in Known)
        {
            IEnumerable<string> spellings = unit
                .Spellings.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Append(Squeeze(unit.Name));
            foreach (string spelling in spellings)
            {
                index.Add(spelling, unit);
            }
        }

        return index;
    }

    private static string Squeeze(string units) =>
        string.Concat(
            units
                .ToLowerInvariant()
                .Where(c => c is not (' ' or '*' or '^' or '_' or '.' or '·' or '\u00a0'))
                .Select(c =>
                    c switch
                    {
                        '²' => '2',
                        '¹' => '1',
                        '⁻' or '−' => '-',
                        'º' => '°',
                        _ => c,
                    }
                )
        );

    /// <summary>The name that we write, the unit that values are held in, the way there, and other spellings.</summary>
    private sealed record Unit(string Name, string Held, Conversion ToHeld, string Spellings)
    {
        /// <summary>
        /// True for one that is never guessed, and in which a variable that is not in the table stays.
        /// </summary>
        public bool IsRare { get; init; }

        /// <summary>Of a unit with a scale, the name without it.</summary>
        public string? Unscaled { get; init; }
    }
}
