using System.Numerics.Tensors;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Blends;

/// <summary>Runs a model of several weather models, on those that are there.</summary>
internal sealed class BlendRun : IModelRun
{
    /// <summary>A source loses weight once its recent errors are this many times the best one's, in variance.</summary>
    private const double TooWrong = 3;

    private const int MostCyclesNamed = 4;

    private readonly IReporter _reporter;
    private readonly BlendSummary _blend;
    private readonly AlignedSources _sources;
    private readonly Copula _copula;
    private readonly SortedSet<string> _distrusted = new(StringComparer.Ordinal);
    private readonly string[] _shortfalls;
    private long _forecasts;
    private long _missing;

    public BlendRun(RunRequest request, PluginCatalog plugins, IReporter reporter)
    {
        Model = request.Model;
        _reporter = reporter;
        _blend = BlendSummary.Of(Model.Manifest)!;
        _sources = new BlendSources(request, plugins, reporter).Open(_blend.Sources, mayBeEarly: true);
        try
        {
            Method = _sources.First.Method with { Kind = MethodKind.DeterministicToProbabilistic };
            Frame = FrameOf(CyclesOf(request.Forecasts));
            _copula = Copula.For(Model, Frame.IsGridded, request.Forecasts.Terrain is not null) ?? Copula.Usual;
            _shortfalls = [.. Shortfalls()];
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

    public IEnumerable<(string Name, string Value)> Attributes
    {
        get
        {
            yield return (
                "sources",
                string.Join("; ", _blend.Sources.Select((_, source) => Used(source)).OfType<string>())
            );
            if (_shortfalls.Length > 0)
            {
                yield return ("degraded", string.Join(' ', _shortfalls));
            }

            foreach ((string Name, string Value) attribute in _sources.First.Attributes)
            {
                yield return attribute;
            }
        }
    }

    public Marks Marks => (_shortfalls.Length > 0 ? Marks.Degraded : 0) | (Doubts.Any() ? Marks.Extrapolated : 0);

    public IEnumerable<string> Doubts =>
        _blend
            .Sources.Zip(_sources.Runs)
            .SelectMany(each => (each.Second?.Doubts ?? []).Select(doubt => $"{each.First.Name}: {doubt}"));

    public CycleForecast Forecast(DateTime cycle, int members)
    {
        int seed = Seeds.Mix([Model.Manifest.Seed, cycle.Ticks, .. Frame.Quantity.Name, .. Model.Checksum]);
        return new(seed, Leads(cycle, members, seed));
    }

    public void Finish()
    {
        if (_missing == _forecasts)
        {
            throw new InputException(
                $"{Frame.Quantity.Name} is missing at every point and lead in all the sources. Check the files."
            );
        }

        if (_missing > 0)
        {
            _reporter.Warn(
                $"{_missing:N0} of {_forecasts:N0} forecasts have no source, and are missing in the product."
            );
        }

        foreach (string shortfall in _shortfalls)
        {
            _reporter.Warn(shortfall);
        }

        if (_distrusted.Count > 0)
        {
            _reporter.Warn(
                $"The recent errors of {Text.Some(_distrusted)} are far larger than the other sources', "
                    + "so it has lost weight. Check its feed."
            );
        }

        foreach (SingleRun? run in _sources.Runs)
        {
            run?.FinishAsPart();
        }
    }

    public void Dispose() => _sources.Dispose();

    private DateTime[] CyclesOf(ForecastRequest forecasts)
    {
        if (forecasts.ProductCycles is { } given)
        {
            return given;
        }

        foreach (SingleRun? run in _sources.Runs)
        {
            if (run?.Frame.Cycles.Where(cycle => !(cycle < forecasts.From)).ToArray() is [_, ..] cycles)
            {
                return cycles;
            }
        }

        // Only older cycles are there, and they serve the one that was asked for.
        return [forecasts.From!.Value];
    }

    private Frame FrameOf(DateTime[] cycles)
    {
        TimeSpan[] trained = [.. Model.Manifest.LeadHours.Select(Durations.OfHours)];
        TimeSpan[][] offered = _sources.AllLeads(cycles);
        IEnumerable<TimeSpan> wanted = offered[0].Union(offered.SelectMany(own => own).Intersect(trained));
        TimeSpan[] leads = [.. wanted.Where(lead => lead >= trained[0] && lead <= trained[^1]).Order()];
        if (leads.Length == 0)
        {
            throw new InputException(
                $"No source has a valid time that {Model.Name} was trained for: "
                    + $"{Text.Some(Model.Manifest.LeadHours)} h after the cycle. Give newer files, or raise --max-age."
            );
        }

        // Reforecasts have fewer members than the forecasts that follow. A missing source must not take any away.
        int members = _sources.Runs.Max(run => Math.Max(run?.Frame.Labels.Length ?? 0, Model.Manifest.Members));
        return _sources.First.Frame.Among(cycles, leads) with
        {
            Labels = [.. Enumerable.Range(0, members).Select(member => (double)member)],
            Paths = [.. _sources.Runs.SelectMany(run => run?.Frame.Paths ?? [])],
        };
    }

    private DateTime?[] CyclesUsed(int source) => [.. Frame.Cycles.Select(cycle => _sources.CyclesFor(cycle)[source])];

    private string? Used(int source)
    {
        DateTime[] cycles = [.. CyclesUsed(source).OfType<DateTime>().Distinct()];
        string named =
            cycles.Length > MostCyclesNamed ? Text.Period(cycles) : string.Join(", ", cycles.Select(Text.Time));
        return cycles.Length == 0 ? null : $"{_blend.Sources[source].Name}: {named}";
    }

    private IEnumerable<string> Shortfalls()
    {
        foreach ((int index, StoredSource source) in _blend.Sources.Index())
        {
            int lacking = CyclesUsed(index).Count(cycle => cycle is null);
            if (lacking == Frame.Cycles.Length)
            {
                string why = _sources.Runs[index] is null ? "is missing" : "has no cycle within its maximum age";
                yield return $"The source {source.Name} {why}, so the blend does without it.";
            }
            else if (lacking > 0)
            {
                yield return $"{lacking} of {Frame.Cycles.Length} cycles do without the source {source.Name}.";
            }
        }
    }

    private IEnumerable<LeadForecast> Leads(DateTime cycle, int members, int seed)
    {
        TimeSpan[][] offered = _sources.LeadsFor(cycle);
        var ranks = new BlendRanks(Frame.Labels.Length, Frame.Domain, _copula, seed);
        double[]? distrust = null;
        foreach ((int index, LeadForecast?[] parts) in _sources.Forecasts(cycle, Frame.Leads, members).Index())
        {
            TimeSpan lead = Frame.Leads[index];
            distrust ??= Distrust(offered);
            float[][] presence = [.. parts.Select((part, source) => PresenceOf(part, lead, offered[source]))];
            SourceErrors errors = _blend.Errors[
                Model.Manifest.LeadHours.Index().MinBy(hours => Math.Abs(hours.Item - lead.TotalHours)).Index
            ];
            Mixture mixture = Mixture.Of(errors.Inflated(distrust), presence);
            DistributionForecast blend = mixture.Blend([.. parts.Select(part => part?.Distribution)], Frame.Quantity);
            float[] template = ranks.Of(parts, mixture, lead);
            _forecasts += Frame.Target.Count;
            _missing += template.Take(Frame.Target.Count).Count(float.IsNaN);
            yield return new(blend, blend, template);
        }
    }

    private float[] PresenceOf(LeadForecast? part, TimeSpan lead, TimeSpan[] offered)
    {
        if (part is null || offered.Length == 0)
        {
            return new float[Frame.Target.Count];
        }

        float[] presence = Fading.OverPoints(part.Distribution.QuantilesAt([0.5]), Frame.Domain);
        TensorPrimitives.Multiply(presence, Fading.OverLeads(lead, offered[^1], Frame.Leads), presence);
        return presence;
    }

    /// <summary>
    /// For each source, the factor on its variance. Weather that is hard for all of them changes nothing.
    /// </summary>
    private double[] Distrust(TimeSpan[][] offered)
    {
        double?[] ratios =
        [
            .. _sources.Runs.Select((run, source) => offered[source].Length > 0 ? run?.RecentErrorRatio : null),
        ];
        double best = Math.Max(ratios.Min() ?? 1, 1);
        double[] factors = [.. ratios.Select(ratio => 1 + Math.Max((ratio ?? 0) / best - TooWrong, 0))];
        _distrusted.UnionWith(
            _blend.Sources.Where((_, source) => factors[source] > TooWrong).Select(source => source.Name)
        );
        return factors;
    }
}
