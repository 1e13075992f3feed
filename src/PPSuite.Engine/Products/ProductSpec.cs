using System.Globalization;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Scenarios;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>
/// One output file, and what it is to hold. With nothing chosen it holds mean, spread and three percentiles.
/// </summary>
internal sealed record ProductSpec(string Path)
{
    /// <summary>As many members as the input has.</summary>
    public const int AsInput = 0;
    public const int MembersFromSingleRun = 50;
    public const int FewestSectors = 2;
    public const int MostSectors = 72;
    private const int UsualSectors = 8;

    private static readonly double[] UsualPercentiles = [10, 50, 90];

    /// <summary>Null for none.</summary>
    public int? Members { get; init; }

    public IReadOnlyList<double> Percentiles { get; init; } = [];

    /// <summary>In <see cref="Units"/>.</summary>
    public IReadOnlyList<double> Thresholds { get; init; } = [];

    public bool Moments { get; init; }

    public bool ExtremeIndex { get; init; }

    public string? Units { get; init; }

    public Coupling Coupling { get; init; }
    public bool IsByValidTime { get; init; }

    /// <summary>In kilometres. Where it is set, probabilities are those of an event anywhere within it.</summary>
    public double? Radius { get; init; }

    /// <summary>Where it is set, the file gets this name, and <see cref="Path"/> only chooses the format.</summary>
    public string? WrittenAs { get; init; }

    public IReadOnlyDictionary<string, double[]> ThresholdsByVariable { get; init; } =
        new Dictionary<string, double[]>();

    public IReadOnlyDictionary<string, string> UnitsByVariable { get; init; } = new Dictionary<string, string>();

    public IReadOnlyList<DerivedText> Derived { get; init; } = [];

    public IReadOnlyList<EventText> Events { get; init; } = [];

    /// <summary>How many sectors a direction's probabilities have.</summary>
    public int? Sectors { get; init; }

    /// <summary>
    /// True where a direction gets members whatever is asked, because nothing else of it can be scored.
    /// </summary>
    public bool IsForScoring { get; init; }

    /// <summary>The thresholds of the chance of a lower value. Those with no prefix are under "".</summary>
    public IReadOnlyDictionary<string, double[]> BelowByVariable { get; init; } = new Dictionary<string, double[]>();

    private double[] Below => [.. BelowByVariable.GetValueOrDefault("", []).Distinct().Order()];

    public bool HasThresholds => Thresholds.Count + ThresholdsByVariable.Count > 0;

    /// <summary>A number, or one after &lt; or "below" for the chance of a lower value.</summary>
    public static (double Value, bool IsBelow) ThresholdOf(string text)
    {
        string number = text.StartsWith("below", StringComparison.Ordinal)
            ? text["below".Length..].TrimStart(':', ' ')
            : text.TrimStart('<', '>');
        if (
            !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value)
        )
        {
            throw new InputException(
                $"{Text.Quote(text)} is not a number. Give thresholds as in 0,25, or as below:0 for the chance of less."
            );
        }

        return (value, text[0] is '<' or 'b');
    }

    /// <summary><paramref name="texts"/> are by variable, or under "".</summary>
    public ProductSpec WithThresholds(Dictionary<string, string[]> texts)
    {
        Dictionary<string, double[]> Of(bool isBelow) =>
            texts
                .SelectMany(
                    each => each.Value.Select(ThresholdOf).Where(one => one.IsBelow == isBelow),
                    (each, one) => (each.Key, one.Value)
                )
                .GroupBy(each => each.Key)
                .ToDictionary(same => same.Key, same => same.Select(each => each.Value).ToArray());
        Dictionary<string, double[]> above = Of(isBelow: false);
        above.Remove("", out double[]? bare);
        return this with { Thresholds = bare ?? [], ThresholdsByVariable = above, BelowByVariable = Of(isBelow: true) };
    }

    /// <summary>
    /// The thresholds and units of one variable. Those with no prefix are the main variable's; such units are also for
    /// the others of their kind.
    /// </summary>
    public ProductSpec For(Quantity quantity, bool isMain)
    {
        bool takesBareUnits =
            isMain || (Units is not null && Formats.Variables.Units.Between(quantity.Units, Units) is not null);
        return this with
        {
            Thresholds = ThresholdsByVariable.GetValueOrDefault(quantity.Name) ?? (isMain ? Thresholds : []),
            BelowByVariable = new Dictionary<string, double[]>
            {
                [""] = BelowByVariable.GetValueOrDefault(quantity.Name) ?? (isMain ? Below : []),
            },
            Units = UnitsByVariable.GetValueOrDefault(quantity.Name) ?? (takesBareUnits ? Units : null),
        };
    }

    /// <summary>A direction has no percentiles or thresholds. Its mean, spread and sectors stand in for them.</summary>
    public ProductPart[] PartsOfDirection(double[] members)
    {
        if (Thresholds.Count + Below.Length > 0)
        {
            throw new InputException("A direction has no thresholds. Use --sectors, or an --event.");
        }

        int sectors = Sectors ?? UsualSectors;
        bool hasSummary = !IsForScoring && (Members is null || Percentiles.Count > 0 || Moments || Sectors is not null);
        ProductPart[] summary =
        [
            new(Role.Mean, [0]),
            new(Role.Spread, [0]),
            new(Role.Sector, [.. Enumerable.Range(0, sectors).Select(sector => 360.0 * sector / sectors)]),
        ];
        return
        [
            .. Members is null && !IsForScoring ? [] : new ProductPart[] { new(Role.Member, members) },
            .. hasSummary ? summary : [],
        ];
    }

    public Conversion ConversionFrom(Quantity quantity)
    {
        if (Units is null)
        {
            return Conversion.None;
        }

        return Formats.Variables.Units.Between(quantity.Units, Units)
            ?? throw new InputException(
                $"{quantity.Name} cannot be given in {Text.Quote(Units)}. "
                    + $"Choose one of {Text.Some(Formats.Variables.Units.Like(quantity.Units), 12)}."
            );
    }

    /// <summary><paramref name="numbers"/> are those of the members that the forecast has by itself.</summary>
    public ProductPart[] Parts(double[] numbers, bool keepsOneMember)
    {
        foreach (double percentile in Percentiles)
        {
            if (percentile is not (> 0 and < 100))
            {
                throw new InputException(
                    $"There is no percentile {percentile}. Percentiles lie between 0 and 100, as in 10,50,90."
                );
            }
        }

        bool isUsual =
            Members is null && Percentiles.Count + Thresholds.Count + Below.Length == 0 && !Moments && !ExtremeIndex;
        ProductPart[] parts =
        [
            new(Role.Member, MemberNumbers(numbers, keepsOneMember)),
            new(Role.Percentile, isUsual ? UsualPercentiles : [.. Percentiles.Distinct().Order()]),
            new(Role.ProbabilityAbove, [.. Thresholds.Distinct().Order()]),
            new(Role.ProbabilityBelow, Below),
            new(Role.Mean, isUsual || Moments ? [0] : []),
            new(Role.Spread, isUsual || Moments ? [0] : []),
            new(Role.Other, ExtremeIndex ? [0] : []),
        ];
        return [.. parts.Where(part => part.Labels.Length > 0)];
    }

    /// <summary>The parts with their thresholds converted to the units in which values are held, and checked.</summary>
    public ProductPart[] InHeldUnits(ProductPart[] parts, Quantity quantity, Variable? variable)
    {
        Conversion conversion = ConversionFrom(quantity);
        double Held(double threshold) => (threshold - conversion.Offset) / conversion.Factor;
        if (variable is not null && !Thresholds.Concat(Below).Select(Held).All(variable.IsPlausible))
        {
            throw new InputException(
                $"A threshold among {Text.Some(Thresholds.Concat(Below))} {Units ?? quantity.Units} is no possible "
                    + $"{variable.Title}. Thresholds are in the product's units, which --units sets."
            );
        }

        return
        [
            .. parts.Select(part => part.HasThresholds ? part with { Labels = [.. part.Labels.Select(Held)] } : part),
        ];
    }

    public double[] MemberNumbers(double[] own, bool keepsOneMember)
    {
        int count = Members switch
        {
            null => 0,
            AsInput => own.Length > 1 || keepsOneMember ? own.Length : MembersFromSingleRun,
            int asked => asked,
        };
        return count == own.Length ? own : [.. Enumerable.Range(0, count).Select(number => (double)number)];
    }
}
