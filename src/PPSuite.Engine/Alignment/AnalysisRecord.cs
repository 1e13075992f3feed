using System.Numerics.Tensors;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>Analyses on a grid. Where they are finer than the forecast's window, they are brought onto it.</summary>
internal sealed class AnalysisRecord : IObservedRecord
{
    private readonly Measurand _wanted;
    private readonly Dictionary<DateTime, Field[]> _analyses;
    private readonly DateTime[] _times;
    private readonly Sampler _sampler;

    /// <summary>Null where each analysis is a whole value.</summary>
    private readonly TimeSpan? _step;

    public AnalysisRecord(Measurand wanted, ReportForm form, Geometry target, FieldSelector selector)
    {
        static Field[] OfShortestLead(IEnumerable<Field> atOneTime) =>
            [.. atOneTime.Where(field => field.Time == atOneTime.First().Time)];
        _wanted = wanted;
        _analyses = ObservedFields.ByValidTime(form.Fields!).ToDictionary(time => time.Key, OfShortestLead);
        _times = [.. _analyses.Keys.Order()];
        _sampler = new(target, new() { Interpolation = Interpolation.Bilinear }, selector);
        Where = form.Fields!.Geometries[0].Description;
        (bool serves, _step) = wanted.UseOf(form, _times, Where);
        if (!serves)
        {
            _analyses.Clear();
        }
    }

    public string Where { get; }

    public IEnumerable<DateTime> Span => _times;

    public bool Has(DateTime valid) => _step is null ? _analyses.ContainsKey(valid) : Within(valid) is not null;

    public bool Covers(int point) => true;

    public IEnumerable<DateTime> TimesAt(int point) => _times;

    public void Read(DateTime valid, Span<float> into, DateTime? notAfter)
    {
        if (_step is null || Within(valid) is not { } within)
        {
            _sampler.Read(_step is null ? _analyses.GetValueOrDefault(valid, []) : [], null, into);
            return;
        }

        DateTime[] times = _times[within];
        var next = new float[into.Length];
        _sampler.Read(_analyses[times[0]], null, into);
        foreach (DateTime time in times.Skip(1))
        {
            _sampler.Read(_analyses[time], null, next);
            for (int point = 0; point < next.Length; point++)
            {
                into[point] =
                    _wanted.Statistic == Statistic.Average
                        ? into[point] + next[point]
                        : Retiming.StatisticOf([into[point], next[point]], _wanted.Statistic);
            }
        }

        if (_wanted.Statistic == Statistic.Average)
        {
            TensorPrimitives.Divide(into, times.Length, into);
        }
    }

    private Range? Within(DateTime valid) => Retiming.ReportsWithin(_times, _step!.Value, valid, _wanted.Length!.Value);
}
