using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// One variable at one lead. <c>Means</c> and <c>Spreads</c> are the raw ensemble's, and <c>Excess</c> is how far each
/// lies above its edge, or below with a minus, on the working scale. <c>Members</c> is null where none does.
/// </summary>
internal sealed record ClampedField(float[] Means, float[] Spreads, float[] Excess, float[]? Members);

/// <summary>
/// One cycle with each ensemble moved back to the edge of a model's experience, where it lies beyond.
/// </summary>
internal sealed class ClampedData(PredictionInput input, TrainingRange range, WorkingScale[] scales)
    : DataView(input.Data)
{
    // Of a larger cycle, only the lead in hand is kept.
    private const long MostValuesKept = 32_000_000;

    // On (lead, variable).
    private readonly ClampedField?[] _fields = new ClampedField[input.Data.Leads.Count * scales.Length];

    private bool IsLarge => (long)_fields.Length * Members(0) * Domain.Count > MostValuesKept;

    public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member)
    {
        if (cycle == input.Cycle && At(lead, variable).Members is { } members)
        {
            return members.AsSpan(member * Domain.Count, Domain.Count);
        }

        return base.Field(cycle, lead, variable, member);
    }

    public ClampedField At(int lead, int variable)
    {
        int slot = lead * Variables + variable;
        if (_fields[slot] is { } known)
        {
            return known;
        }

        lock (_fields)
        {
            if (IsLarge)
            {
                _fields.AsSpan(..(lead * Variables)).Clear();
                _fields.AsSpan(((lead + 1) * Variables)..).Clear();
            }

            ClampedField field = _fields[slot] ?? Hold(lead, variable);
            _fields[slot] = field;
            return field;
        }
    }

    /// <summary>Says that a lead has been forecast, so that its memory can serve for the next.</summary>
    public void Release(int lead)
    {
        if (!IsLarge)
        {
            return;
        }

        lock (_fields)
        {
            for (int variable = 0; variable < Variables; variable++)
            {
                ArrayStock.GiveBack(_fields[lead * Variables + variable]?.Members);
                _fields[lead * Variables + variable] = null;
            }
        }
    }

    /// <summary>
    /// Above a bound the ensemble shrinks towards it, so that its spread comes back into range too, and dry members
    /// stay dry.
    /// </summary>
    private static float Moved(float value, float mean, float excess, WorkingScale scale)
    {
        float working = scale.Forward(value);
        if (excess > 0 && scale.Quantity.Lower is not null && mean > scale.Lower)
        {
            return scale.Back(working - excess * (working - scale.Lower) / (mean - scale.Lower));
        }

        return scale.Back(working - excess);
    }

    private static float ExcessOf(float mean, Bounds bounds)
    {
        (float low, float high, _, _) = bounds;
        return mean < low || mean > high ? mean - Math.Clamp(mean, low, high) : 0;
    }

    private ClampedField Hold(int lead, int variable)
    {
        int points = Domain.Count;
        WorkingScale scale = scales[variable];
        var means = new float[points];
        var spreads = new float[points];
        var excess = new float[points];

        // The first read loads the field, which the blocks then share.
        Inner.Field(input.Cycle, lead, variable, 0);
        Blocks.ForEach(points, (first, count) =>
        {
            EnsembleSummary summary = EnsembleSummary.Of(Inner, input.Cycle, lead, variable, scale, new(first, count));
            summary.Means.CopyTo(means, first);
            summary.Deviations.CopyTo(spreads, first);
            for (int point = first; point < first + count; point++)
            {
                excess[point] = ExcessOf(means[point], range.BoundsAt(variable, input.TrainedPoints.Span[point]));
            }
        });
        var field = new ClampedField(means, spreads, excess, Members: null);
        return excess.AsSpan().ContainsAnyExcept(0)
            ? field with
            {
                Members = MovedMembers(lead, variable, field),
            }
            : field;
    }

    private float[] MovedMembers(int lead, int variable, ClampedField field)
    {
        int points = Domain.Count;
        float[] members = ArrayStock.Take(Members(variable) * points);
        Blocks.ForEachRange(points, block =>
        {
            (int first, int count) = block.GetOffsetAndLength(points);
            int[] beyond = [.. Enumerable.Range(first, count).Where(point => field.Excess[point] != 0)];
            for (int member = 0; member < Members(variable); member++)
            {
                Span<float> own = members.AsSpan(member * points, points);
                Inner.Field(input.Cycle, lead, variable, member)[block].CopyTo(own[block]);
                foreach (int point in beyond)
                {
                    own[point] = Moved(own[point], field.Means[point], field.Excess[point], scales[variable]);
                }
            }
        });
        return members;
    }
}
