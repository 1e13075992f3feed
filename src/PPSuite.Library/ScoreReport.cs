using PPSuite.Engine.Products;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Support;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite;

/// <summary>
/// The scores of one variable, as <c>ppsuite verify</c> gives them. They have the names of its JSON, such as crps and
/// coverage, and are in K, m s-1, Pa and mm. A score that cannot be worked out is absent.
/// </summary>
public sealed class ScoreReport
{
    private ScoreReport(JointResult result, string[] notes)
    {
        Scorecard card = result.Variables[0].Cards[0];
        Result = result;
        Overall = card.Overall.Scores;
        ByLead = card.ByLead.ToDictionary(group => Durations.OfHours(group.LabelAsNumber()), ScoresOf);
        ByStation = result.Variables[0].IsGrid
            ? []
            : card.ByPlace.DistinctBy(group => group.Label).ToDictionary(group => group.Label, ScoresOf);
        Summary = Sentences.Answer(result.Variables[0]);
        Notes = notes;
    }

    /// <summary>Over all the cases.</summary>
    public IReadOnlyDictionary<string, double> Overall { get; }

    /// <summary>For each lead that has cases.</summary>
    public IReadOnlyDictionary<TimeSpan, IReadOnlyDictionary<string, double>> ByLead { get; }

    /// <summary>For each station that has cases, by its id. It is empty on a grid.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, double>> ByStation { get; }

    /// <summary>The result in one sentence.</summary>
    public string Summary { get; }

    /// <summary>The warnings of the verification.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The command may score several variables, of which the properties above have the first.</summary>
    internal JointResult Result { get; }

    /// <summary>
    /// Scores a forecast that a model made. It needs members, or many percentiles, to be scored fairly.
    /// </summary>
    /// <param name="forecast">What is scored.</param>
    /// <param name="variable">One of its modelled variables.</param>
    /// <param name="observations">They are used as they are.</param>
    /// <param name="reference">Where it is set, there are skill scores against it, on the cases that both have.</param>
    /// <param name="progress">Hears how far it is.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InputException">No forecast has an observation, or the variable is not there.</exception>
    public static ScoreReport Verify(
        CalibratedForecast forecast,
        string variable,
        ObservationData observations,
        ForecastData? reference = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        string name = forecast[variable].Name;
        string path = Scratch.NewPath() + ".nc";
        try
        {
            forecast.Save(path);
            return VerifyData(ForecastData.Open(path), name, observations, reference, progress, cancellation);
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <summary>
    /// Scores raw forecasts, or the files of earlier products. The parameters are those of <see cref="Verify"/>.
    /// </summary>
    /// <exception cref="InputException">No forecast has an observation, or the variable is not there.</exception>
    public static ScoreReport VerifyData(
        ForecastData forecasts,
        string variable,
        ObservationData observations,
        ForecastData? reference = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Call.Run(
            call =>
            {
                var request = new VerifyRequest(
                    forecasts.Request(variable, call, reference).FirstSource,
                    observations.Request(call)
                )
                {
                    Reference = reference?.Request(variable, call).FirstSource.Files ?? [],
                };
                if (request.Forecasts.Variables is not [not ""])
                {
                    throw new InputException($"{Text.Quote(variable)} is not one variable. Verify one at a time.");
                }

                return new ScoreReport(Of(new(call, cancellation), request, thresholds: []).Result, call.Warnings);
            },
            progress
        );

    /// <summary>All the results, as <c>ppsuite verify --json</c> writes them.</summary>
    public string ToJson() => Call.Run(_ => ScoreJson.Of(Result, isList: false).Indented());

    /// <summary>For the command, whose options say more than the parameters above can.</summary>
    internal static ScoreReport Of(JointVerifier verifier, VerifyRequest request, Threshold[] thresholds) =>
        new(verifier.Verify(request, thresholds), notes: []);

    private static IReadOnlyDictionary<string, double> ScoresOf(Group group) => group.Scores;
}
