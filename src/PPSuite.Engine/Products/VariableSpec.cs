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
        bool takesBare =
            bare is not null && (_isMain || Units.Between(quantity.Units, Units.MeantFor(quantity, bare)) is not null);
        string? own = product.Units.LastOrDefault(each => _isOwnPrefix(each.Key)).Value;
        string? asked = own ?? (takesBare ? bare : null);
        ProductUnits = asked is null ? null : Units.MeantFor(quantity, asked);
        Conversion = ProductUnits is null ? Conversion.None : ConversionTo(ProductUnits, quantity);
    }

    /// <summary>Null for those in which values are held.</summary>
    public string? ProductUnits { get; }

    /// <summary>From the units in which values are held to the product's.</summary>
    public Conversion Conversion { get; }

    private double[] AllThresholds => [.. Roles.OfThresholds.SelectMany(Thresholds)];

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
        if (variable.Type.Role is Role.Event or Role.Level || variable.Variable is { Categories: [_, ..] })
        {
            return PartsOfCodes(variable, members);
        }

        if (variable is { IsDerived: true, Variable.IsAngle: true })
        {
            return PartsOfDirection(members);
        }

        RequirePlausibleThresholds(variable.Variable);
        bool hasIndex = _product.Climate is not null && !variable.IsDerived;
        bool isUsual =
            _product is { Members: null, Moments: false, Percentiles.Count: 0 }
            && AllThresholds.Length == 0
            && !hasIndex;
        ProductPart[] parts =
        [
            new(Role.Member, _product.Members is null ? [] : members),
            new(Role.Percentile, isUsual ? UsualPercentiles : [.. _product.Percentiles.Distinct().Order()]),
            .. Roles.OfThresholds.Select(side => new ProductPart(side, Thresholds(side))),
            new(Role.Mean, isUsual || _product.Moments ? [0] : []),
            new(Role.Spread, isUsual || _product.Moments ? [0] : []),
            new(Role.Other, hasIndex ? [0] : []),
        ];
        return Array.FindAll(parts, part => part.Labels.Length > 0);
    }

    /// <summary>Those with the variable's prefix, or else for the main variable those with none.</summary>
    private double[] Thresholds(Role side)
    {
        Threshold[] alike = [.. _product.Thresholds.Where(threshold => threshold.Side == side)];
        Threshold[] own = Array.FindAll(alike, threshold => _isOwnPrefix(threshold.Variable));
        if (own.Length == 0 && _isMain)
        {
            own = Array.FindAll(alike, threshold => threshold.Variable == "");
        }

        return [.. own.Select(threshold => threshold.Value).Distinct().Order()];
    }

    private void RequirePlausibleThresholds(Variable? variable)
    {
        double[] all = AllThresholds;
        if (variable is not null && !all.Select(InHeldUnits).All(variable.IsPlausible))
        {
            throw new InputException(
                $"A threshold among {Text.Some(all)} {ProductUnits ?? _quantity.Units} is no possible "
                    + $"{variable.Title}. Thresholds are in the product's units, which --units sets."
            );
        }
    }

    /// <summary>An event, a warning's level and a category have no percentiles or moments.</summary>
    private ProductPart[] PartsOfCodes(VariableLayout variable, double[] members)
    {
        if (variable.Type.Role is Role.Event or Role.Level)
        {
            return [new(variable.Type.Role, [0])];
        }

        if (AllThresholds.Length > 0)
        {
            throw new InputException(
                $"{variable.Name} has categories, and no thresholds. Each has its probability anyway."
            );
        }

        var chances = new ProductPart(
            Role.Category,
            [.. variable.Variable!.Categories.Select(category => (double)category.Code)]
        );
        return _product.Members is null ? [chances] : [new(Role.Member, members), chances];
    }

    /// <summary>A direction has no percentiles or thresholds. Its mean, spread and sectors stand in for them.</summary>
    private ProductPart[] PartsOfDirection(double[] members)
    {
        if (AllThresholds.Length > 0)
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
