using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// Training data, decoded once into a memory-mapped file on (cycle, lead, field, point). The system keeps in memory
/// what fits.
/// </summary>
internal sealed unsafe class TrainingCache : ITrainingData, IDisposable
{
    // For each variable, the field of its first member. The last entry is the field of the observations.
    private readonly int[] _firstField;
    private readonly MemoryMappedFile _file;
    private readonly MemoryMappedViewAccessor _view;
    private readonly float* _values;
    private readonly int _points;
    private readonly int _leads;
    private readonly int _fields;

    public TrainingCache(
        ForecastSource source,
        Observed? observed,
        DateTime[] cycles,
        TimeSpan[] leads,
        IReporter reporter,
        CancellationToken cancellation
    )
    {
        Domain = source.Domain;
        Cycles = cycles;
        Leads = leads;
        _points = source.Domain.Count;
        _leads = leads.Length;
        _firstField = new int[source.Series.Count + 1];
        for (int variable = 0; variable < source.Series.Count; variable++)
        {
            _firstField[variable + 1] = _firstField[variable] + source.Members(variable);
        }

        _fields = _firstField[^1] + 1;
        string path = Scratch.NewPath();
        var stream = new FileStream(
            path,
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.Delete,
            bufferSize: 1 << 20
        );

        // With no name left, the space comes back however the process ends.
        File.Delete(path);
        try
        {
            Fill(stream, source, observed, reporter, cancellation);
            _file = MemoryMappedFile.CreateFromFile(
                stream,
                null,
                0,
                MemoryMappedFileAccess.ReadWrite,
                HandleInheritability.None,
                leaveOpen: false
            );
        }
        catch (Exception error)
        {
            stream.SafeFileHandle.Dispose();
            if (error is not IOException)
            {
                throw Errors.Unwrap(error);
            }

            double gigabytes = 1e-9 * sizeof(float) * cycles.Length * _leads * _fields * _points;
            throw new IOException(
                $"The training cache needs {gigabytes:0.0} GB in {Path.GetTempPath()} ({error.Message}). "
                    + "Set TMPDIR to a larger disk.",
                error
            );
        }

        _view = _file.CreateViewAccessor();
        _values = (float*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle();
    }

    public Domain Domain { get; }

    public IReadOnlyList<DateTime> Cycles { get; }

    public IReadOnlyList<TimeSpan> Leads { get; }

    public int Variables => _firstField.Length - 1;

    /// <summary>How many forecasts have an observation.</summary>
    public long Cases { get; private set; }

    public int CyclesWithCases { get; private set; }

    public int Members(int variable) => _firstField[variable + 1] - _firstField[variable];

    public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)member, (uint)Members(variable));
        return Slot(cycle, lead, _firstField[variable] + member);
    }

    public ReadOnlySpan<float> Truth(int cycle, int lead) => Slot(cycle, lead, _fields - 1);

    public void Forget(int cycle, int lead, int point) => Replace(cycle, lead, point, float.NaN);

    public void Replace(int cycle, int lead, int point, float truth) => Slot(cycle, lead, _fields - 1)[point] = truth;

    public void Dispose()
    {
        // Disposing the accessor would first write every page to a file that nobody will read.
        _view.SafeMemoryMappedViewHandle.Dispose();
        _file.Dispose();
    }

    private Span<float> Slot(int cycle, int lead, int field)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)cycle, (uint)Cycles.Count);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)lead, (uint)_leads);
        return new(_values + (((long)cycle * _leads + lead) * _fields + field) * _points, _points);
    }

    private void Fill(
        FileStream stream,
        ForecastSource source,
        Observed? observed,
        IReporter reporter,
        CancellationToken cancellation
    )
    {
        var values = new float[checked(_fields * _points)];
        foreach ((int index, DateTime cycle) in Cycles.Index())
        {
            long before = Cases;
            foreach (TimeSpan lead in Leads)
            {
                cancellation.ThrowIfCancellationRequested();
                for (int variable = 0; variable < Variables; variable++)
                {
                    source.Read(
                        cycle,
                        lead,
                        variable,
                        values.AsMemory(_firstField[variable] * _points, Members(variable) * _points)
                    );
                }

                Span<float> truth = values.AsSpan(^_points);
                truth.Fill(float.NaN);
                observed?.Read(cycle, lead, truth);
                Cases += CountCases(values, truth);
                stream.Write(MemoryMarshal.AsBytes(values.AsSpan()));
            }

            if (Cases > before)
            {
                CyclesWithCases++;
            }

            reporter.Progress("Reading", (index + 1.0) / Cycles.Count);
        }

        stream.Flush();
    }

    private int CountCases(float[] values, ReadOnlySpan<float> truth)
    {
        int cases = 0;
        for (int point = 0; point < _points; point++)
        {
            if (!float.IsNaN(truth[point]) && HasMember(values, point))
            {
                cases++;
            }
        }

        return cases;
    }

    private bool HasMember(float[] values, int point)
    {
        for (int member = 0; member < Members(0); member++)
        {
            if (!float.IsNaN(values[member * _points + point]))
            {
                return true;
            }
        }

        return false;
    }
}
