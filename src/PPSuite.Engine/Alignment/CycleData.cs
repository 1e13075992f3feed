using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// One cycle, read a lead at a time as a model asks for it. Small leads all stay in memory; of large ones, only the
/// latest.
/// </summary>
internal sealed class CycleData(ForecastSource source, DateTime cycle, IReadOnlyList<TimeSpan> leads) : IForecastData
{
    private const long ValuesKept = 32_000_000;

    // On (lead, variable).
    private readonly float[]?[] _read = new float[leads.Count * source.Series.Count][];

    public bool IsLarge => (long)_read.Length * Members(0) * Domain.Count > ValuesKept;

    public Domain Domain => source.Domain;

    public IReadOnlyList<DateTime> Cycles { get; } = [cycle];

    public IReadOnlyList<TimeSpan> Leads => leads;

    public int Variables => source.Series.Count;

    public int Members(int variable) => source.Members(variable);

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
        Values(lead, variable).AsSpan(member * Domain.Count, Domain.Count);

    /// <summary>On (member, point).</summary>
    public float[] Values(int lead, int variable)
    {
        int slot = lead * Variables + variable;
        if (_read[slot] is { } values)
        {
            return values;
        }

        lock (_read)
        {
            if (IsLarge)
            {
                ForgetAllBut(lead);
            }

            return _read[slot] ??= Read(lead, variable);
        }
    }

    /// <summary>True where a model could not tell the two apart. Both have the same leads.</summary>
    public bool HasSameValuesAs(CycleData other)
    {
        static bool AreSame(ReadOnlyMemory<float> one, ReadOnlyMemory<float> another) =>
            one.Span.SequenceEqual(another.Span);
        static ReadOnlyMemory<float>[] PartsOf(Domain domain) =>
            [
                domain.Latitudes,
                domain.Longitudes,
                domain.Elevations,
                domain.Orography,
                domain.Areas,
                domain.LandFractions,
            ];
        if (Variables != other.Variables || PartsOf(Domain).Zip(PartsOf(other.Domain), AreSame).Contains(false))
        {
            return false;
        }

        for (int slot = 0; slot < _read.Length; slot++)
        {
            (int lead, int variable) = Math.DivRem(slot, Variables);
            if (!AreSame(Values(lead, variable), other.Values(lead, variable)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Says that a lead has been forecast, so that the memory of its predictors can serve again.</summary>
    /// <returns>What gives up the variable's own values too, once they have been written.</returns>
    public Action? Release(int lead)
    {
        if (!IsLarge)
        {
            return null;
        }

        lock (_read)
        {
            Span<float[]?> own = _read.AsSpan(lead * Variables, Variables);
            for (int predictor = 1; predictor < Variables && !IsShared(predictor); predictor++)
            {
                ArrayStock.GiveBack(own[predictor]);
            }

            float[]? raw = own[0];
            own.Clear();
            return () => ArrayStock.GiveBack(raw);
        }
    }

    /// <summary>Other models seldom read this one's variable, and what is shared cannot be used again.</summary>
    private bool IsShared(int variable) => source.IsShared && (variable > 0 || !IsLarge);

    private void ForgetAllBut(int lead)
    {
        _read.AsSpan(..(lead * Variables)).Clear();
        _read.AsSpan(((lead + 1) * Variables)..).Clear();
    }

    private float[] Read(int lead, int variable)
    {
        if (IsShared(variable))
        {
            return source.Read(Cycles[0], leads[lead], variable);
        }

        float[] values = ArrayStock.Take(checked(Members(variable) * Domain.Count));
        source.Read(Cycles[0], leads[lead], variable, values);
        return values;
    }
}
