using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;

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

    // For each variable, the memory of a lead that has been written.
    private readonly float[]?[] _spare = new float[source.Series.Count][];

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

    /// <summary>Says that a lead has been written, so that its memory can serve for the next.</summary>
    public void Release(int lead)
    {
        if (!IsLarge)
        {
            return;
        }

        for (int variable = 0; variable < Variables; variable++)
        {
            _spare[variable] = source.IsShared ? null : _read[lead * Variables + variable];
            _read[lead * Variables + variable] = null;
        }
    }

    private void ForgetAllBut(int lead)
    {
        _read.AsSpan(..(lead * Variables)).Clear();
        _read.AsSpan(((lead + 1) * Variables)..).Clear();
    }

    private float[] Read(int lead, int variable)
    {
        if (source.IsShared)
        {
            return source.Read(Cycles[0], leads[lead], variable);
        }

        float[] values = _spare[variable] ?? LargeArrays.Uncleared(checked(Members(variable) * Domain.Count));
        _spare[variable] = null;
        source.Read(Cycles[0], leads[lead], variable, values);
        return values;
    }
}
