using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Forecasting;

/// <summary>
/// What to forecast, and from what. The models replace the variable, predictors and sampling of <c>Forecasts</c>.
/// </summary>
internal sealed record ForecastOrder(ModelSet Models, ForecastRequest Forecasts)
{
    /// <summary>By default all that the model has.</summary>
    public IReadOnlyList<string> Variables { get; init; } = Models.Variables;

    public string Device { get; init; } = "auto";

    /// <summary>Null where no observations are given.</summary>
    public RecentRequest? Recent { get; init; }

    /// <summary>Where it is set, the cycles are issued again with the reports that have come since.</summary>
    public UpdateRequest? Update { get; init; }

    /// <summary>Where it is set, a cycle is kept for its updates, and an update starts from what was kept.</summary>
    public KeptRequest? Kept { get; init; }

    /// <summary>
    /// Where it is set, only these leads need be right. Others are forecast as far as these depend on them.
    /// </summary>
    public TimeSpan[]? OnlyLeads { get; init; }

    /// <summary>False where only the layout is wanted, so that no model need be loaded.</summary>
    public bool RunsMethods { get; init; } = true;

    public CorrectionList Corrections { get; init; } = CorrectionList.Standard;

    /// <summary>False in training, which must not use a cycle that would not have arrived.</summary>
    public bool MayUseEarlyCycles { get; init; } = true;

    /// <summary>What the caller knows already. A variable that one of them leaves out is not forecast.</summary>
    public IReadOnlyList<Note> Notes { get; init; } = [];

    /// <summary>Gives the name under which each file is to be left, for a caller that publishes them itself.</summary>
    public Func<string, string>? Staged { get; init; }

    /// <summary>The variables that need a model.</summary>
    public string[] Modelled => VariableNames.Modelled(Variables, Forecasts.Options.Variables);

    /// <summary>The same order, corrected from its recent errors. Of several variables, some may do without.</summary>
    public ForecastOrder WithRecent(ObservationRequest observations, TimeSpan cutOff) =>
        this with
        {
            Recent = new(observations, History: null, cutOff) { IsRequired = Variables.Count == 1 },
        };

    /// <summary>
    /// The same order, in which each input file is opened once. Files that are shared already stay so.
    /// </summary>
    public ForecastOrder Sharing(SharedFiles files) =>
        this with
        {
            Forecasts = Forecasts with { Shared = Forecasts.Shared ?? files },
            Recent = Recent is null ? null : Recent with { Observations = Recent.Observations.Sharing(files) },
            Update = Update is null ? null : Update with { Observations = Update.Observations.Sharing(files) },
        };
}

internal sealed record UpdateRequest(IssueTime AsOf, ObservationRequest Observations);

/// <param name="Folder">It is made when needed.</param>
/// <param name="Cycle">The order's only one.</param>
/// <param name="Identity">It changes with all that goes into the cycle's forecast.</param>
/// <param name="Completed">Adds to the order what is costly, and is needed only where nothing is kept.</param>
internal sealed record KeptRequest(
    string Folder,
    DateTime Cycle,
    string Identity,
    Func<ForecastOrder, ForecastOrder> Completed
);

/// <summary>
/// Where to forecast. By default it is at the stations of the request or of the model, or on a model's own grid.
/// </summary>
/// <param name="OnGrid">True to apply a model of stations at every point of the input's grid.</param>
/// <param name="Onto">The path of a terrain to write on.</param>
internal readonly record struct Points(bool OnGrid = false, string? Onto = null);
