namespace PPSuite.Engine;

/// <summary>One cycle, read a lead at a time as a model asks for it. Small leads all stay in memory; of large ones, only the latest.</summary>
internal sealed class CycleData(ForecastSource source, DateTime cycle, IReadOnlyList<TimeSpan> leads) : IForecastData
{
    private const long ValuesKept = 32_000_000;

    private readonly float[]?[] _read = new float[leads.Count * source.Series.Count][], _spare = new float[source.Series.Count][];

    public bool IsLarge => (long)_read.Length * Members(0) * Domain.Count > ValuesKept;

    public Domain Domain => source.Domain;

    public IReadOnlyList<DateTime> Cycles { get; } = [cycle];

    public IReadOnlyList<TimeSpan> Leads => leads;

    public int Variables => source.Series.Count;

    public int Members(int variable) => source.Members(variable);

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => Values(lead, variable).AsSpan(member * Domain.Count, Domain.Count);

    /// <summary>On (member, point).</summary>
    public float[] Values(int lead, int variable)
    {
        if (_read[lead * Variables + variable] is { } values)
        {
            return values;
        }

        lock (_read)
        {
            if (IsLarge)
            {
                Array.Clear(_read, 0, lead * Variables);
                Array.Clear(_read, (lead + 1) * Variables, _read.Length - (lead + 1) * Variables);
            }

            if (_read[lead * Variables + variable] is null)
            {
                (float[] fresh, _spare[variable]) = (_spare[variable] ?? LargeArrays.Uncleared(checked(Members(variable) * Domain.Count)), null);
                source.Read(Cycles[0], leads[lead], variable, fresh);
                _read[lead * Variables + variable] = fresh;
            }

            return _read[lead * Variables + variable]!;
        }
    }

    /// <summary>Says that a lead has been written, so that its memory can serve for the next.</summary>
    public void Release(int lead)
    {
        for (int variable = 0; variable < Variables && IsLarge; variable++)
        {
            (_spare[variable], _read[lead * Variables + variable]) = (_read[lead * Variables + variable], null);
        }
    }
}
