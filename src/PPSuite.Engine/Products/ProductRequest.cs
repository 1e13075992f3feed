namespace PPSuite.Engine;

/// <summary>What decides the order of members drawn from a distribution.</summary>
internal enum Coupling
{
    /// <summary>The raw ensemble's ranks, or the Gaussian copula where there is one member.</summary>
    Auto,
    Gaussian,
    Independent,
}

/// <summary>One output file, and what it is to hold. With nothing chosen it holds mean, spread and three percentiles.</summary>
internal sealed record ProductRequest(string Path)
{
    public const int AsInput = 0, FromDeterministic = 50;

    /// <summary>Null for none.</summary>
    public int? Members { get; init; }

    public IReadOnlyList<double> Percentiles { get; init; } = [];

    /// <summary>In <see cref="Units"/>.</summary>
    public IReadOnlyList<double> Thresholds { get; init; } = [];

    public bool Moments { get; init; }

    public bool ExtremeIndex { get; init; }

    public string? Units { get; init; }

    public Coupling Coupling { get; init; }

    /// <summary>Where it is set, the file gets this name, and <see cref="Path"/> only chooses the format.</summary>
    public string? WrittenAs { get; init; }

    public Conversion ConversionFrom(Quantity quantity) => Units is null ? Conversion.None : Formats.Units.Between(quantity.Units, Units)
        ?? throw new InputException($"{quantity.Name} cannot be given in {Text.Quote(Units)}. Choose one of {Text.Some(Formats.Units.Like(quantity.Units), 12)}.");

    /// <summary><paramref name="numbers"/> are those of the members that the forecast has by itself.</summary>
    public ProductPart[] Parts(double[] numbers, bool keepsOneMember)
    {
        if (Percentiles.FirstOrDefault(percentile => percentile is not (> 0 and < 100), 50) is var wrong and not 50)
        {
            throw new InputException($"There is no percentile {wrong}. Percentiles lie between 0 and 100, as in 10,50,90.");
        }

        bool isUsual = Members is null && Percentiles.Count + Thresholds.Count == 0 && !Moments && !ExtremeIndex;
        int members = Members is AsInput ? numbers.Length > 1 || keepsOneMember ? numbers.Length : FromDeterministic : Members ?? 0;
        ProductPart[] parts =
        [
            new(Role.Member, members == numbers.Length ? numbers : [.. Enumerable.Range(0, members).Select(number => (double)number)]),
            new(Role.Percentile, isUsual ? [10, 50, 90] : [.. Percentiles.Distinct().Order()]),
            new(Role.ProbabilityAbove, [.. Thresholds.Distinct().Order()]),
            new(Role.Mean, isUsual || Moments ? [0] : []),
            new(Role.Spread, isUsual || Moments ? [0] : []),
            new(Role.Other, ExtremeIndex ? [0] : []),
        ];
        return [.. parts.Where(part => part.Labels.Length > 0)];
    }
}
