namespace PPSuite.Formats;

/// <summary>One kind of output, with its labels: members' numbers, percentiles or thresholds. A mean or a spread has one label.</summary>
internal sealed record ProductPart(Role Role, double[] Labels)
{
    public string Suffix => Role switch
    {
        Role.Mean => "_mean",
        Role.Spread => "_sd",
        Role.Percentile => "_percentile",
        Role.ProbabilityAbove => "_probability_above",
        Role.Other => "_efi",
        _ => "",
    };

    public bool IsDimensionless => Role is Role.ProbabilityAbove or Role.Other;

    public bool HasAxis => Role is Role.Member or Role.Percentile or Role.ProbabilityAbove;
}

/// <summary>What a user should know before trusting a product. GRIB2 carries the sum as its backgroundProcess.</summary>
[Flags]
internal enum Marks
{
    Degraded = 1,
    Fallback = 2,
    Uncalibrated = 4,
    InSample = 8,
}

/// <summary>All that a writer needs to know before the first value. Values and thresholds are in <c>Units</c>.</summary>
internal sealed record ProductLayout
{
    public required string Name { get; init; }

    public required string Units { get; init; }

    /// <summary>The raw field's type, for its level, statistic and codes.</summary>
    public required FieldType Type { get; init; }

    public required Geometry Geometry { get; init; }

    public required IReadOnlyList<DateTime> Cycles { get; init; }

    public required IReadOnlyList<TimeSpan> Leads { get; init; }

    /// <summary>One for each lead.</summary>
    public required IReadOnlyList<TimeSpan?> Windows { get; init; }

    public required IReadOnlyList<ProductPart> Parts { get; init; }

    public Marks Marks { get; init; }

    public IReadOnlyList<(string Name, string Value)> Attributes { get; init; } = [];
}

/// <summary>Takes a product a lead at a time, in order of cycle and lead. Disposing it before <see cref="Finish"/> leaves the file unfinished.</summary>
internal interface IProductWriter : IDisposable
{
    /// <summary><paramref name="parts"/> has an array on (label, point) for each part of the layout.</summary>
    void Write(int cycle, int lead, IReadOnlyList<float[]> parts);

    void Finish();
}

/// <summary>A product that takes its final name only when it is committed. The extension chooses the format.</summary>
internal sealed class ProductFile : IDisposable
{
    private readonly AtomicFile _file;

    public ProductFile(string path, ProductLayout layout, string? writtenAs = null)
    {
        Func<string, ProductLayout, IProductWriter> open = WriterFor(path);
        _file = new(writtenAs ?? path);
        try
        {
            Writer = open(_file.Temporary, layout);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public IProductWriter Writer { get; }

    public static bool IsGrib(string path) => Path.GetExtension(path).ToLowerInvariant() is ".grib2" or ".grb2" or ".grib" or ".grb";

    public static Func<string, ProductLayout, IProductWriter> WriterFor(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".nc" or ".nc4" => (file, layout) => new NetCdfProductWriter(file, layout),
        ".csv" => (file, layout) => new CsvProductWriter(file, layout),
        _ when IsGrib(path) => (file, layout) => new GribProductWriter(file, layout),
        _ => throw new InputException($"{path}: the extension does not name a format. Use .nc, .grib2 or .csv."),
    };

    public void Commit() => _file.Commit();

    public void Dispose()
    {
        try
        {
            Writer.Dispose();
        }
        finally
        {
            _file.Dispose();
        }
    }
}
