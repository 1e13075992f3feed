using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Formulas;

/// <summary>Units that can be multiplied and divided, as some symbols with their powers: mm h-1.</summary>
internal sealed partial class Measure
{
    /// <summary>The units that only formulas know, each as a factor on others.</summary>
    private static readonly Dictionary<string, (double Factor, string Of)> Further = new()
    {
        ["s"] = (1, "s"),
        ["min"] = (60, "s"),
        ["h"] = (3600, "s"),
        ["d"] = (86_400, "s"),
        ["W"] = (1, "W"),
        ["kW"] = (1e3, "W"),
        ["MW"] = (1e6, "W"),
        ["GW"] = (1e9, "W"),
        ["J"] = (1, "W s"),
        ["kJ"] = (1e3, "W s"),
        ["MJ"] = (1e6, "W s"),
        ["Wh"] = (3600, "W s"),
        ["kWh"] = (3.6e6, "W s"),
        ["MWh"] = (3.6e9, "W s"),
        ["GWh"] = (3.6e12, "W s"),
    };

    private readonly (string Symbol, int Power)[] _symbols;

    /// <summary>The same in the units that all others are multiples of, such as m and s.</summary>
    private readonly string _dimension;
    private readonly double _scale = 1;

    private Measure(IEnumerable<(string Symbol, int Power)> symbols)
    {
        _symbols = Summed(symbols);
        List<(string Symbol, int Power)> bases = [];
        foreach ((string symbol, int power) in _symbols)
        {
            (double factor, string of) = BaseOf(symbol);
            _scale *= Math.Pow(factor, power);
            bases.AddRange(SymbolsIn(of).Select(each => (each.Symbol, each.Power * power)));
        }

        _dimension = string.Join(' ', Summed(bases).OrderBy(each => each.Symbol, StringComparer.Ordinal));
    }

    public static Measure Plain { get; } = new([]);

    public static Measure Kelvin { get; } = new([("K", 1)]);

    public static Measure Degrees { get; } = new([("degree", 1)]);

    public bool IsDimensionless => _dimension == "";

    public IEnumerable<string> Symbols => _symbols.Select(each => each.Symbol);

    public static bool IsSymbol(string symbol) => Further.ContainsKey(symbol) || Units.IsKnown(symbol);

    /// <summary>A symbol that is not known is a dimension of its own.</summary>
    public static Measure Of(string units)
    {
        string spelled = Units.Spelling(units);
        return Units.KindOf(units) switch
        {
            "m" when spelled == "kg m-2" => new([("mm", 1)]),
            "1" when spelled != "1" => new([(spelled, 1)]),
            Units.Delta + "K" when spelled == Units.Delta + "K" => Kelvin,
            _ => new(SymbolsIn(spelled)),
        };
    }

    /// <summary>
    /// What a number in these units is multiplied by to be in others. Null where they are of another kind.
    /// </summary>
    public double? FactorTo(Measure other) => _dimension == other._dimension ? _scale / other._scale : null;

    /// <summary>
    /// The units of a product. Two symbols of one kind become the first of them, so it needs a factor too.
    /// </summary>
    public (Measure Measure, double Factor) Times(Measure other)
    {
        string Shared(string symbol) => Symbols.FirstOrDefault(own => BaseOf(own).Of == BaseOf(symbol).Of, symbol);

        var product = new Measure([.. _symbols, .. other._symbols.Select(each => (Shared(each.Symbol), each.Power))]);
        product = product.IsDimensionless ? Plain : product;
        return (product, _scale * other._scale / product._scale);
    }

    /// <summary>Null where a power would not be whole.</summary>
    public Measure? Raised(double exponent)
    {
        const int MostPower = 12;
        bool isWhole = _symbols.All(each =>
            double.IsInteger(each.Power * exponent) && Math.Abs(each.Power * exponent) <= MostPower
        );
        return isWhole ? new(_symbols.Select(each => (each.Symbol, (int)(each.Power * exponent)))) : null;
    }

    public override string ToString() =>
        _symbols.Length == 0
            ? "1"
            : string.Join(' ', _symbols.Select(each => each.Power == 1 ? each.Symbol : $"{each.Symbol}{each.Power}"));

    private static (string Symbol, int Power)[] Summed(IEnumerable<(string Symbol, int Power)> symbols) =>
        [
            .. symbols
                .GroupBy(each => each.Symbol, (symbol, same) => (symbol, Power: same.Sum(each => each.Power)))
                .Where(each => each.Power != 0),
        ];

    private static (double Factor, string Of) BaseOf(string symbol)
    {
        if (Further.TryGetValue(symbol, out (double, string) further))
        {
            return further;
        }

        return Units.KindOf(symbol) is { } kind
            ? (Units.Between(symbol, kind)!.Value.Factor, kind.Replace(Units.Delta, ""))
            : (1, symbol);
    }

    private static IEnumerable<(string Symbol, int Power)> SymbolsIn(string units)
    {
        foreach (Match match in SymbolWithPower().Matches(units.Replace('²', '2')))
        {
            int power = match.Groups["power"].Success
                ? int.Parse(match.Groups["power"].Value, CultureInfo.InvariantCulture)
                : 1;
            yield return (match.Groups["symbol"].Value, match.Groups["divides"].Success ? -power : power);
        }
    }

    [GeneratedRegex(@"(?<divides>/\s*)?(?<symbol>[^\s/0-9^*.-]+)(?:\^|\*\*)?(?<power>-?[0-9]{1,2})?")]
    private static partial Regex SymbolWithPower();
}
