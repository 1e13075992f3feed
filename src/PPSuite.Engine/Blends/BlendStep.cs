using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Blends;

/// <summary>
/// Joins the sources of each variable. A variable that was trained on one source passes through as it is.
/// </summary>
internal sealed class BlendStep(IEnumerable<VariableModel> models) : IStep
{
    private readonly List<VariableBlend> _blends = [];
    private readonly List<VariableKey> _passing = [];

    public IEnumerable<Note> Notes => _blends.SelectMany(blend => blend.Notes);

    public Reach Reach => Reach.Widest(_blends.Select(blend => blend.Reach));

    public Layout Plan(Layout input)
    {
        List<VariableLayout> variables = [];
        foreach (IGrouping<string, VariableLayout> sources in input.Variables.GroupBy(variable => variable.Name))
        {
            VariableModel model = models.First(each => each.Name == sources.Key);
            if (model.Sources.Length == 1)
            {
                _passing.Add(sources.Single().Key);
                variables.Add(sources.Single() with { Source = null });
            }
            else
            {
                _blends.Add(new(model, [.. sources], input));
                variables.Add(_blends[^1].Layout);
            }
        }

        return input with
        {
            Variables = [.. variables],
        };
    }

    /// <summary>
    /// One cycle's slices as <see cref="Run"/> needs them, in which sources have borrowed what they lack.
    /// </summary>
    public IEnumerable<Slice> WithBorrowedLeads(DateTime cycle, IEnumerable<Slice> slices, params TimeSpan[] skipped) =>
        _blends.Aggregate(slices, (before, blend) => blend.Borrowed.Fill(cycle, before, skipped));

    public Slice Run(Slice slice)
    {
        Dictionary<VariableKey, LeadForecast> forecasts = [];
        foreach (VariableKey key in _passing.Where(slice.Forecasts.ContainsKey))
        {
            forecasts[key with { Source = null }] = slice.Forecasts[key];
        }

        List<VariableBlend> due = _blends.FindAll(each => each.Layout.Times.Has(slice.Lead));
        LeadForecast[] blended = SideBySide.Map(due, blend => blend.Layout.Guard(() => blend.At(slice)));
        foreach ((VariableBlend blend, LeadForecast forecast) in due.Zip(blended))
        {
            forecasts[blend.Layout.Key] = forecast;
        }

        return slice with
        {
            Forecasts = forecasts,
        };
    }
}
