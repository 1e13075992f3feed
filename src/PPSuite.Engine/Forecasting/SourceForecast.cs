using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Forecasting;

/// <summary>
/// One variable from one source, in that source's own cycles and leads: read, sample, predict and correct.
/// </summary>
internal sealed class SourceForecast : IDisposable
{
    /// <summary>The raw forecasts on the model's points. On a terrain, a model of a grid keeps its own.</summary>
    private readonly ForecastSource _modelled;
    private readonly Predictor _predictor;
    private readonly OrderGenerator? _generator;
    private readonly ICorrector _corrections;
    private readonly TrainingRange? _trainingRange;
    private readonly float[]? _spreads;
    private readonly Refinement? _refinement;
    private readonly Note[] _differences;
    private readonly SortedSet<string> _lackingPredictors = new(StringComparer.Ordinal);

    /// <summary><paramref name="forecasts"/> are the source's files, with the points to forecast at.</summary>
    public SourceForecast(
        ChosenCell cell,
        ForecastRequest forecasts,
        bool onGrid,
        ForecastOrder order,
        PluginCatalog plugins
    )
    {
        Cell = cell;
        IReporter reporter = forecasts.Options.Reporter;
        IMethod method = plugins.Find(Model.Manifest.Method);
        Method = method.Description;
        Raw = ModelInputs.Open(Model, forecasts, onGrid);
        bool isRefined = Raw.IsOnTerrain && Model.Stations is null;
        _modelled = isRefined ? Raw.WithoutTerrain(forecasts.Target) : Raw;
        if (isRefined)
        {
            _modelled.Target = ModelInputs.InOrderOfTraining(Model, _modelled.Target, reporter);
        }

        _refinement = isRefined ? new(_modelled, Raw) : null;
        MethodRules.CheckEnsemble(Method, _modelled);

        Leads = Method.LeadsServed(Model, Raw.Leads);
        _trainingRange = TrainingRange.Of(Model);
        _spreads = SingleValueSpread.Of(Model);
        _generator = OrderGenerator.Of(Model, _modelled.Target, plugins, order.Device);
        _predictor = new(Model, method, _modelled.Target, reporter, order.Device, loads: order.RunsMethods);
        try
        {
            _differences = [.. TrainingConditions.Differences(Model.Manifest, _modelled, Leads, _predictor)];
            _corrections = order.Corrections.Open(
                new(Model, _predictor, _modelled, Leads, reporter)
                {
                    OnGrid = onGrid && Model.Stations is not null,
                    Recent = order.Recent?.For(cell.Source.Name),
                }
            );
        }
        catch
        {
            _predictor.Dispose();
            throw;
        }
    }

    public ChosenCell Cell { get; }

    public ModelFile Model => Cell.Model;

    public MethodDescription Method { get; }

    /// <summary>The raw forecasts on the product's points.</summary>
    public ForecastSource Raw { get; }

    /// <summary>Those of the raw leads that are forecast.</summary>
    public TimeSpan[] Leads { get; }

    public IEnumerable<Note> Notes
    {
        get
        {
            Note[] gaps = _lackingPredictors.Count > 0 ? [new PredictorGaps([.. _lackingPredictors])] : [];
            return _differences.Concat(gaps).Concat(_corrections.Notes).Select(Own);
        }
    }

    /// <summary>The same note, about this variable and source.</summary>
    public Note Own(Note note) =>
        note with
        {
            Variable = Cell.Variable.Name,
            Source = Cell.Variable.Blend is null ? null : Cell.Source.Name,
        };

    public IEnumerable<UsedReport> ReportsFor(int point) => _corrections.ReportsFor(point);

    public int SeedAt(DateTime cycle) => _predictor.SeedAt(cycle);

    /// <summary>One forecast for each lead, lazily. Cycles come in order, and each is read to its end.</summary>
    /// <param name="cycle">One of the source's.</param>
    /// <param name="members">How many to ask of a method that draws its own.</param>
    /// <param name="skipped">The leads that are not wanted. Each gives null.</param>
    public IEnumerable<LeadForecast?> Forecast(DateTime cycle, int members, TimeSpan[] skipped)
    {
        var data = new CycleData(_modelled, cycle, Leads);
        CycleData raw = _refinement is null ? data : new(Raw, cycle, Leads);
        PredictionInput input = _predictor.InputFor(data, 0, members) with { SkippedLeads = skipped };
        Dictionary<int, float[][]> drawn = [];
        float[][] Drawn(int count) => drawn.GetValueOrDefault(count) ?? (drawn[count] = _generator!.Draw(data, count));

        var ratio = new Lazy<double?>(() => _corrections.RecentErrorRatio);
        foreach ((int lead, Forecast own) in _corrections.Correct(input, _predictor.Predict).Index())
        {
            NoteLackingPredictors(cycle, Leads[lead]);
            if (input.Skips(lead))
            {
                yield return null;
                continue;
            }

            Forecast forecast = _refinement?.Refine(own, data, raw, lead) ?? own;
            yield return InOwnUnits(forecast, raw.Values(lead, 0), input, lead) with
            {
                RecentErrorRatio = ratio,
                Scenarios = _generator is null ? null : count => Drawn(count)[lead],
                Release = raw.Release(lead),
            };
        }
    }

    /// <summary>
    /// The same from other values than the files', as when an input is shuffled. They are on the model's points.
    /// </summary>
    public IEnumerable<LeadForecast> Forecast(IForecastData data, int cycle, int members)
    {
        PredictionInput input = _predictor.InputFor(data, cycle, members);
        foreach ((int lead, Forecast forecast) in _corrections.Correct(input, _predictor.Predict).Index())
        {
            var raw = new float[data.Members(0) * forecast.Points];
            for (int member = 0; member < data.Members(0); member++)
            {
                data.Field(cycle, lead, 0, member).CopyTo(raw.AsSpan(member * forecast.Points));
            }

            yield return InOwnUnits(forecast, raw, input, lead);
        }
    }

    public void Dispose()
    {
        _corrections.Dispose();
        _generator?.Dispose();
        _predictor.Dispose();
    }

    private void NoteLackingPredictors(DateTime cycle, TimeSpan lead)
    {
        foreach (FieldSeries predictor in Raw.Series.Skip(1))
        {
            if (Raw.Has(cycle, lead) && predictor.CanExistAt(lead) && predictor.At(cycle, lead).Count == 0)
            {
                _lackingPredictors.Add(predictor.Quantity.Name);
            }
        }
    }

    /// <summary>Calibrated members get tails, and a forecast on a model's scale is taken back from it.</summary>
    private LeadForecast InOwnUnits(Forecast forecast, float[] raw, PredictionInput input, int lead)
    {
        double usualError = _trainingRange?.Summary.Deviations[input.TrainedLeads[lead]] ?? 0;
        DistributionForecast distribution = Method.NeedsTraining()
            ? forecast.WithTails(Raw.Quantity, usualError)
            : forecast.AsDistribution();
        if (forecast is not MemberForecast { Members: > 1 } && _spreads is not null)
        {
            distribution = SingleValueSpread.About(forecast, Raw.Quantity, _spreads[input.TrainedLeads[lead]]);
        }

        var modelled = new LeadForecast(forecast, distribution, raw);
        if (Raw.Scale is not { } scale)
        {
            return modelled;
        }

        DateTime valid = input.Data.Cycles[input.Cycle] + Leads[lead];
        return RescaledForecast.Of(modelled, scale.At(valid).DarkWhereRawIs(raw));
    }
}
