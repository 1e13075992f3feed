namespace PPSuite.Formats;

/// <summary>What a field's values are to the variable whose name they carry.</summary>
internal enum Role
{
    Member,
    Mean,
    Spread,
    Percentile,
    ProbabilityAbove,
    ProbabilityBelow,
    Other,
}

/// <summary>What many fields have in common. <c>OwnName</c> is the file's name for it; <c>Variable</c> is ours, if we have one.</summary>
internal sealed record FieldType(string OwnName, string Title, Level Level, Statistic Statistic, string Units, Variable? Variable)
{
    public Role Role { get; init; }

    /// <summary>True for a wind component along the grid's axes.</summary>
    public bool IsGridRelative { get; init; }

    /// <summary>The units of a probability's thresholds.</summary>
    public string ThresholdUnits { get; init; } = "";

    /// <summary>Discipline, category, number, and the level's type, scale and value, where it came from GRIB2.</summary>
    public (long, long, long, long, long, long)? Grib2 { get; init; }

    /// <summary>Why its values cannot be read, and the cure.</summary>
    public string? Problem { get; init; }

    public string Description => string.Join(", ", new[] { OwnName, Level.Text, Statistic == Statistic.Instant ? "" : $"{Statistic}".ToLowerInvariant(), RoleText }.Where(part => part != ""));

    public string RoleText => Role switch
    {
        Role.Member => "",
        Role.Mean => "ensemble mean",
        Role.Spread => "ensemble spread",
        Role.Percentile => "percentiles",
        Role.ProbabilityAbove or Role.ProbabilityBelow => "probabilities",
        _ => "derived product",
    };
}

/// <summary>A reference time, lead and window. With no reference time, the field holds at all times.</summary>
internal readonly record struct FieldTime(DateTime? Cycle, TimeSpan Lead = default, TimeSpan? Window = null)
{
    public DateTime? Valid => Cycle + Lead;

    public override string ToString() => Cycle is { } cycle ? $"{Text.Time(cycle)} + {Text.Hours(Lead)} h" : "all times";
}

/// <summary>One variable at one time on one geometry, read on demand. It has a layer for each label: a member's number, a percentile or a threshold.</summary>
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
internal sealed class MemoryField(FieldType type, FieldTime time, Geometry geometry, double[] labels, float[] values, string source) : Field(type, time, geometry, labels)
{
    public override string Source => source;

    public override void Read(int layer, int[]? points, Span<float> into) => Gather(values.AsSpan(layer * Geometry.Count, Geometry.Count), points, into);
}
