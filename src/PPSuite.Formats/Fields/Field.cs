using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Formats.Fields;

/// <summary>A reference time, lead and window. With no reference time, the field holds at all times.</summary>
internal readonly record struct FieldTime(DateTime? Cycle, TimeSpan Lead = default, TimeSpan? Window = null)
{
    public DateTime? Valid => Cycle + Lead;

    public override string ToString() =>
        Cycle is { } cycle ? $"{Text.Time(cycle)} + {Text.Hours(Lead)} h" : "all times";
}

/// <summary>
/// One variable at one time on one geometry, read on demand. It has a layer for each label: a member's number, a
/// percentile or a threshold.
/// </summary>
internal abstract class Field(FieldType type, FieldTime time, Geometry geometry, double[] labels)
{
    public FieldType Type { get; } = type;

    public FieldTime Time { get; set; } = time;

    public Geometry Geometry { get; set; } = geometry;

    public double[] Labels { get; } = labels;

    /// <summary>The file, and the place in it.</summary>
    public abstract string Source { get; }

    /// <summary>The step to which the file rounds values.</summary>
    public virtual double Precision => 0;

    /// <summary>-1 or 1 for a member that is marked as a negative or a positive perturbation.</summary>
    public virtual int Perturbation => 0;

    /// <summary>Reads the given points, or all with null. Thread-safe.</summary>
    public abstract void Read(int layer, int[]? points, Span<float> into);

    /// <summary>True where it is a GRIB field with these values of ecCodes keys.</summary>
    public virtual bool HasKeys(IReadOnlyList<(string Key, string Value)> keys) => false;

    protected static void Gather(ReadOnlySpan<float> all, int[]? points, Span<float> into)
    {
        if (points is null)
        {
            all[..into.Length].CopyTo(into);
            return;
        }

        for (int i = 0; i < points.Length; i++)
        {
            into[i] = all[points[i]];
        }
    }
}

/// <summary>A field whose values are in memory, on (layer, point).</summary>
internal sealed class MemoryField(
    FieldType type,
    FieldTime time,
    Geometry geometry,
    double[] labels,
    float[] values,
    string source
) : Field(type, time, geometry, labels)
{
    public override string Source => source;

    public override void Read(int layer, int[]? points, Span<float> into) =>
        Gather(values.AsSpan(layer * Geometry.Count, Geometry.Count), points, into);
}
