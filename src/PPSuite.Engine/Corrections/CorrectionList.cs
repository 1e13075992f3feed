using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Corrections;

/// <summary>The corrections, in the order in which they are fitted and applied.</summary>
internal sealed class CorrectionList(params IReadOnlyList<ICorrection> corrections) : ICorrection
{
    /// <summary>
    /// The guard comes first, so that recent errors are those of the guarded forecast, and can still mend it.
    /// </summary>
    public static CorrectionList Standard { get; } =
        new(new ExtrapolationGuard(), new SpatialCorrection(), new RecentErrors());

    public static CorrectionList None { get; } = new();

    /// <summary>Each correction's name, with the list up to and including it.</summary>
    public IEnumerable<(string Name, CorrectionList UpTo)> Stages =>
        corrections.Select(
            (correction, index) => (correction.Name, new CorrectionList([.. corrections.Take(index + 1)]))
        );

    public ModelFile Fit(ModelFile model, Predictor predictor, ITrainingData data, CancellationToken cancellation)
    {
        foreach (ICorrection correction in corrections)
        {
            model = correction.Fit(model, predictor, data, cancellation);
        }

        return model;
    }

    public ICorrector Open(CorrectionContext context)
    {
        var chain = new Chain();
        try
        {
            foreach (ICorrection correction in corrections)
            {
                if (correction.Open(context) is { } corrector)
                {
                    chain.Add(corrector);
                }
            }

            return chain;
        }
        catch
        {
            chain.Dispose();
            throw;
        }
    }

    private sealed class Chain : ICorrector
    {
        private readonly List<ICorrector> _correctors = [];

        public IEnumerable<Note> Notes => _correctors.SelectMany(corrector => corrector.Notes);

        public double? RecentErrorRatio => _correctors.Max(corrector => corrector.RecentErrorRatio);

        public IEnumerable<UsedReport> ReportsFor(int point) =>
            _correctors.SelectMany(corrector => corrector.ReportsFor(point));

        public void Add(ICorrector corrector) => _correctors.Add(corrector);

        public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before)
        {
            Forecaster chain = before;
            foreach (ICorrector corrector in _correctors)
            {
                Forecaster earlier = chain;
                chain = each => corrector.Correct(each, earlier);
            }

            return chain(input);
        }

        public void Dispose()
        {
            foreach (ICorrector corrector in _correctors)
            {
                corrector.Dispose();
            }
        }
    }
}
