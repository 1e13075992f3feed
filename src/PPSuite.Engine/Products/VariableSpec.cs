using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>What a <see cref="ProductSpec"/> asks of one variable: its units, its thresholds and its parts.</summary>
internal sealed class VariableSpec
{
    private const int UsualSectors = 8;
    private static readonly double[] UsualPercentiles = [10, 50, 90];

    private readonly ProductSpec _product;
    private readonly Quantity _quantity;
    private readonly Func<string, bool> _isOwnPrefix;
    private readonly bool _isMain;

    public VariableSpec(ProductSpec product, Quantity quantity, Layout layout, VariableTable table)
    {
        _product = product;
        _quantity = quantity;
        _isOwnPrefix = prefix => NameOf(prefix, layout, table) == quantity.Name;
        _isMain = quantity.Name == layout.MainVariable;

        string? bare = product.Units.GetValueOrDefault("");
        bool takesBare = bare is not null && (_isMain || Units.Between(quantity.Units, bare) is not null);
        ProductUnits = product.Units.LastOrDefault(each => _isOwnPrefix(each.Key)).Value ?? (takesBare ? bare : null);
        Conversion = ProductUnits is null ? Conversion.None : ConversionTo(ProductUnits, quantity);
    }

    /// <summary>Null for those in which values are held.</summary>
    public string? ProductUnits { get; }

    /// <summary>From the units in which values are held to the product's.</summary>
    public Conversion Conversion { get; }

    private double[] Above => Thresholds(areBelow: false);

    private double[] Below => Thresholds(areBelow: true);

    /// <summary>The layout's name for the variable that a prefix means.</summary>
    public static string NameOf(string prefix, Layout layout, VariableTable table) =>
        prefix == "" || layout.Names.Contains(prefix) ? prefix : VariableNames.NameOf(prefix, table);

    public static Conversion ConversionTo(string units, Quantity quantity) =>
        Units.Between(quantity.Units, units)
        ?? throw new InputException(
            $"{quantity.Name} cannot be given in {Text.Quote(units)}. "
                + $"Choose one of {Text.Some(Units.Like(quantity.Units), 12)}."
        );

    public double InHeldUnits(double threshold) => (threshold - Conversion.Offset) / Conversion.Factor;

    /// <summary>Thresholds are in the product's units.</summary>
    public ProductPart[] Parts(VariableLayout variable, double[] members)
    {
        if (variable.Type.Role == Role.Event)
        {
            return [new(Role.Event, [0])];
        }

        if (variable is { IsDerived: true, Variable.IsAngle: true })
        {
            return PartsOfDirection(members);
        }

        RequirePlausibleThresholds(variable.Variable);
        bool hasIndex = _product.Climate is not null && !variable.IsDerived;
        bool isUsual =
            _product is { Members: null, Moments: false, Percentiles.Count: 0 }
            && Above.Length + Below.Length == 0
            && !hasIndex;
        ProductPart[] parts =
        [
            new(Role.Member, _product.Members is null ? [] : members),
            new(Role.Percentile, isUsual ? UsualPercentiles : [.. _product.Percentiles.Distinct().Order()]),
            new(Role.ProbabilityAbove, Above),
            new(Role.ProbabilityBelow, Below),
            new(Role.Mean, isUsual || _product.Moments ? [0] : []),
            new(Role.Spread, isUsual || _product.Moments ? [0] : []),
            new(Role.Other, hasIndex ? [0] : []),
        ];
        return Array.FindAll(parts, part => part.Labels.Length > 0);
    }

    /// <summary>Those with the variable's prefix, or else for the main variable those with none.</summary>
    private double[] Thresholds(bool areBelow)
    {
        Threshold[] alike = [.. _product.Thresholds.Where(threshold => threshold.IsBelow == areBelow)];
        Threshold[] own = Array.FindAll(alike, threshold => _isOwnPrefix(threshold.Variable));
        if (own.Length == 0 && _isMain)
        {
            own = Array.FindAll(alike, threshold => threshold.Variable == "");
        }

        return [.. own.Select(threshold => threshold.Value).Distinct().Order()];
    }

    private void RequirePlausibleThresholds(Variable? variable)
    {
        double[] all = [.. Above, .. Below];
        if (variable is not null && !all.Select(InHeldUnits).All(variable.IsPlausible))
        {
            throw new InputException(
                $"A threshold among {Text.Some(all)} {ProductUnits ?? _quantity.Units} is no possible "
                    + $"{variable.Title}. Thresholds are in the product's units, which --units sets."
            );
        }
    }

    /// <summary>A direction has no percentiles or thresholds. Its mean, spread and sectors stand in for them.</summary>
    private ProductPart[] PartsOfDirection(double[] members)
    {
        if (Above.Length + Below.Length > 0)
        {
            throw new InputException("A direction has no thresholds. Use --sectors, or an --event.");
        }

        List<ProductPart> parts = [];
        if (_product.Members is not null || _product.IsForScoring)
        {
            parts.Add(new(Role.Member, members));
        }

        bool wantsOnlyMembers = _product is { Members: not null, Percentiles.Count: 0, Moments: false, Sectors: null };
        if (!_product.IsForScoring && !wantsOnlyMembers)
        {
            int sectors = _product.Sectors ?? UsualSectors;
            double[] centres = [.. Enumerable.Range(0, sectors).Select(sector => 360.0 * sector / sectors)];
            parts.AddRange(new(Role.Mean, [0]), new(Role.Spread, [0]), new(Role.Sector, centres));
        }

        return [.. parts];
    }
}
