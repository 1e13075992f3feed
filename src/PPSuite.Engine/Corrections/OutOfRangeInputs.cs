using PPSuite.Engine.Notes;

namespace PPSuite.Engine.Corrections;

/// <summary>Counts the inputs that lie well beyond a model's experience, to name them to the user.</summary>
internal sealed class OutOfRangeInputs(WorkingScale[] scales)
{
    // Records fall a little all the time. Only a value beyond this share of the range is worth a word.
    private const float Margin = 0.05f;
    private readonly long[] _counts = new long[scales.Length];

    // For each variable: the farthest value, the edge that it passed, and how far that is.
    private readonly (float Value, float Edge, float Excess)[] _farthest = new (float, float, float)[scales.Length];

    public void Add(ClampedData held, int lead, TrainingRange range, ReadOnlySpan<int> trainedPoints)
    {
        for (int variable = 0; variable < scales.Length; variable++)
        {
            float[] means = held.At(lead, variable).Means;
            SeenRange anywhere = range.Summary.Inputs[variable];
            for (int point = 0; point < means.Length; point++)
            {
                // A predictor is doubted only beyond all that any point saw, which is where the forecast fades.
                Bounds own = range.BoundsAt(variable, trainedPoints[point]);
                float low = variable == 0 ? own.Least : anywhere.Least;
                float high = variable == 0 ? own.Most : anywhere.Most;
                float edge = Math.Clamp(means[point], low, high);
                float excess = Math.Abs(means[point] - edge);
                if (excess > Margin * (high - low))
                {
                    Count(variable, means[point], edge, excess);
                }
            }
        }
    }

    public IEnumerable<Note> Notes()
    {
        foreach ((int variable, WorkingScale scale) in scales.Index())
        {
            if (_counts[variable] == 0)
            {
                continue;
            }

            (float value, float edge, _) = _farthest[variable];
            yield return new OutOfRange(scale.Quantity, _counts[variable], scale.Back(value), scale.Back(edge));
        }
    }

    private void Count(int variable, float value, float edge, float excess)
    {
        _counts[variable]++;
        if (excess > _farthest[variable].Excess)
        {
            _farthest[variable] = (value, edge, excess);
        }
    }
}
