using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;

namespace PPSuite.Engine.Experiments;

/// <summary>
/// <c>Training</c> has all but the method. A setting named LABEL:KEY or METHOD:KEY is for those entries, and any other
/// for each method that has it.
/// </summary>
internal sealed record CompareRequest(IReadOnlyList<MethodEntry> Entries, TrainRequest Training)
{
    public SplitRequest Split { get; init; } = new();

    /// <summary>Each method is trained so many times, from the seed of the training on.</summary>
    public int Seeds { get; init; } = 1;

    /// <summary>The label of the entry that skill is measured against.</summary>
    public string Reference { get; init; } = VerifyRequest.Raw;

    /// <summary>False to train and score the methods alone, as a paper does.</summary>
    public bool HasCorrections { get; init; } = true;

    public ScoringRules Rules { get; init; } = new();

    public string? FanAt { get; init; }

    /// <summary>Where the models, forecasts and scores stay. With null they are scratch.</summary>
    public string? Folder { get; init; }

    /// <summary>
    /// It changes with the inputs, and with any option that all entries share and that changes a forecast.
    /// </summary>
    public string Identity { get; init; } = "";

    /// <summary>They count from the seed of the training. A stored model has one.</summary>
    public IEnumerable<int> SeedsOf(MethodEntry entry) => Enumerable.Range(0, entry.Call is null ? 1 : Seeds);
}

internal enum FoldKind
{
    None,
    Years,
    Stations,
}

/// <summary>Which cases are the test.</summary>
internal sealed record SplitRequest
{
    /// <summary>
    /// By default the test is the last quarter of the observed cycles, or all of an archive of its own.
    /// </summary>
    public DateTime? TestFrom { get; init; }

    public DateTime? TestTo { get; init; }

    /// <summary>With none, the test is a part of the archive of training.</summary>
    public IReadOnlyList<string> TestForecasts { get; init; } = [];

    /// <summary>With none, those of training serve.</summary>
    public IReadOnlyList<string> TestObservations { get; init; } = [];

    /// <summary>A share of the stations to draw, or their ids.</summary>
    public string[] HeldOut { get; init; } = [];

    public FoldKind Folds { get; init; }

    public int StationFolds { get; init; } = Calendar.Folds;
}
