using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Forecasting;

/// <summary>Runs a method's model and its corrections on one weather model's forecasts.</summary>
internal sealed class SingleRun : IModelRun
{
    private readonly IReporter _reporter;
    private readonly ForecastSource _source;
    private readonly Predictor _predictor;
    private readonly ICorrector _corrections;
    private readonly TrainingRange? _trainingRange;
    private readonly Refinement? _refinement;
    private readonly InputGaps _gaps;

    public SingleRun(RunRequest request, PluginCatalog plugins, IReporter reporter)
    {
        Model = request.Model;
        _reporter = reporter;
        IMethod method = plugins.Find(Model.Manifest.Method);
        Method = method.Description;
        Written = ModelInputs.Open(Model, request.Forecasts, request.OnGrid);
        try
        {
            // A model of a grid forecasts on its own, whatever the product's.
            bool isRefined = Written.IsOnTerrain && Model.Stations is null;
            _source = isRefined ? Written.WithoutTerrain(request.Forecasts.Target) : Written;
            MethodRules.CheckEnsemble(Method, _source);
            _predictor = new(Model, method, _source.Target, reporter, request.Device);
            TimeSpan[] leads = TrainingConditions.UsableLeads(Model, _source, _predictor, reporter);
            TrainingConditions.WarnOfDifferences(Model.Manifest, _source, leads, _predictor, reporter);
            _corrections = CorrectionList.Standard.Open(
                new(Model, _predictor, _source, leads, reporter)
                {
                    OnGrid = request.OnGrid && Model.Stations is not null,
                    Recent = request.Recent,
                }
            );
            _trainingRange = TrainingRange.Of(Model);
            _refinement = isRefined ? new(_source, Written) : null;
            _gaps = new(Written);
            Frame = Frame.Of(Written, leads);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public ModelFile Model { get; }

    public MethodDescription Method { get; }

    public Frame Frame { get; }

    /// <summary>The raw forecasts on the product's points.</summary>
    public ForecastSource Written { get; }

    public IEnumerable<(string Name, string Value)> Attributes => _corrections.Attributes;

    public Marks Marks => Doubts.Any() ? Marks.Extrapolated : 0;

    public IEnumerable<string> Doubts => _corrections.Doubts;

    public double? RecentErrorRatio => _corrections.RecentErrorRatio;

    public CycleForecast Forecast(DateTime cycle, int members)
    {
        var data = new CycleData(_source, cycle, Frame.Leads);
        PredictionInput input = _predictor.InputFor(data, 0, members);
        return new(input.Seed, Leads(input, data));
    }

    public void Finish()
    {
        _gaps.Report(_reporter);
        FinishAsPart();
    }

    /// <summary>Within a blend, other sources fill its gaps.</summary>
    public void FinishAsPart() => _corrections.Finish();

    public void Dispose()
    {
        _corrections?.Dispose();
        _predictor?.Dispose();
        Written.Dispose();
    }

    private IEnumerable<LeadForecast> Leads(PredictionInput input, CycleData data)
    {
        DateTime cycle = data.Cycles[0];
        CycleData written = _refinement is null ? data : new(Written, cycle, Frame.Leads);
        foreach ((int lead, Forecast own) in _corrections.Correct(input, _predictor.Predict).Index())
        {
            Forecast forecast = _refinement?.Refine(own, data, written, lead) ?? own;
            float[] raw = written.Values(lead, 0);
            _gaps.Add(cycle, Frame.Leads[lead], raw);
            var modelled = new LeadForecast(forecast, DistributionOf(forecast, input.TrainedLeads[lead]), raw);
            yield return Written.Scale is { } scale
                ? RescaledForecast.Of(modelled, scale.At(cycle + Frame.Leads[lead]).DarkWhereRawIs(raw))
                : modelled;
            written.Release(lead);
        }
    }

    /// <summary>The raw forecast is its members and no more. Calibrated members get tails.</summary>
    private DistributionForecast DistributionOf(Forecast forecast, int trainedLead)
    {
        if (!Method.NeedsTraining())
        {
            return forecast.AsDistribution();
        }

        return forecast.WithTails(Written.Quantity, usualError: _trainingRange?.Summary.Deviations[trainedLead] ?? 0);
    }
}
