using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Inputs;

/// <summary>
/// Compares what a cycle's files hold with what suite.yaml, or an earlier cycle, says that they should.
/// </summary>
internal sealed class Completeness
{
    private readonly ForecastInput _input;
    private readonly DateTime _cycle;
    private readonly ForecastSource _source;
    private readonly int _dueMembers;
    private readonly TimeSpan[] _dueLeads;
    private readonly Dictionary<TimeSpan, int> _foundMembers;

    public Completeness(ForecastInput input, DateTime cycle, ForecastSource source, CycleShape? expected)
    {
        _input = input;
        _cycle = cycle;
        _source = source;
        _dueMembers = input.Members ?? expected?.Members ?? source.Members(0);
        IEnumerable<TimeSpan> leads = input.Leads
            ?? source.Leads.Union(expected?.LeadHours.Select(Durations.OfHours) ?? []);
        _dueLeads = [.. leads.Where(source.Main.CanExistAt).Order()];
        _foundMembers = _dueLeads.ToDictionary(lead => lead, MembersWithValues);
    }

    /// <returns>The leads to use, and what is missing if anything is.</returns>
    /// <exception cref="InputNotReadyException">Too much is missing, or it is too early to do without it.</exception>
    public (TimeSpan[] Leads, string? Shortfall) Judge(string? flaw, bool mayDegrade)
    {
        string? gap = FirstGap();
        if (gap is null && flaw is null)
        {
            return (_dueLeads, null);
        }

        string what = $"{gap} {flaw}".Trim();
        if (!mayDegrade)
        {
            throw new InputNotReadyException(what);
        }

        int leastMembers = _input.MinimumMembers ?? (_dueMembers + 1) / 2;
        int leastLeads = _input.MinimumLeads ?? (_dueLeads.Length + 1) / 2;
        TimeSpan[] usable = [.. _dueLeads.Where(lead => _foundMembers[lead] >= leastMembers)];
        if (usable.Length < leastLeads)
        {
            throw new InputNotReadyException(
                $"{what} That is below the minimum of {Text.Count(leastMembers, "member")} at "
                    + $"{Text.Count(leastLeads, "lead")}."
            );
        }

        return (usable, $"{what} {usable.Length} of {Text.Count(_dueLeads.Length, "lead")} could be used.");
    }

    private string? FirstGap()
    {
        foreach (TimeSpan lead in _dueLeads)
        {
            foreach ((int variable, FieldSeries series) in _source.Series.Index())
            {
                int found = variable == 0 ? _foundMembers[lead] : MembersListed(series, lead);
                int due = DueMembers(variable);
                if (series.CanExistAt(lead) && found < due)
                {
                    return $"{series.Quantity.Name} has {found} of {Text.Count(due, "member")} at "
                        + $"{new FieldTime(_cycle, lead)}.";
                }
            }
        }

        return null;
    }

    private int DueMembers(int variable)
    {
        bool isShared = _source.Members(variable) == 1 || _source.Series[variable].Name is { Variable.IsStatic: true };
        return variable > 0 && isShared ? 1 : _dueMembers;
    }

    private int MembersListed(FieldSeries series, TimeSpan lead) =>
        series.At(_cycle, lead).Select(field => field.Labels.Length).DefaultIfEmpty(0).Max();

    /// <summary>NetCDF has room for a member before it has its values, so there the values are looked at.</summary>
    private int MembersWithValues(TimeSpan lead)
    {
        bool isGrib = _source.Main.Geometries[0].Grib is not null;
        if (isGrib || !_source.Has(_cycle, lead))
        {
            return MembersListed(_source.Main, lead);
        }

        return _source
            .Read(_cycle, lead)
            .Chunk(_source.Target.Count)
            .Count(member => member.AsSpan().ContainsAnyExcept(float.NaN));
    }
}
