using PPSuite.Engine.Notes;

namespace PPSuite.Engine.Corrections;

/// <summary>Counts the inputs that lie well beyond a model's experience, to name them to the user.</summary>
internal sealed class OutOfRangeInputs(WorkingScale[] scales)
{
    // Records fall a little all the time. Only a value beyond this share of the range is worth a word.
    private const float Margin = 0.05f;
    private readonly Dictionary<(int Variable, DateTime Cycle), Excess> _found = [];

    public void Add(DateTime cycle, ClampedData held, int lead, TrainingRange range, ReadOnlySpan<int> trainedPoints)
    {
        for (int variable = 0; variable < scales.Length; variable++)
        {
            float[] means = held.At(lead, variable).Means;
            SeenRange anywhere = range.Summary.Inputs[variable];
            (_, long cases, float farthest, float passed) = _found.GetValueOrDefault(
                (variable, cycle),
                new(cycle, 0, 0, 0)
            );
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
                    cases++;
                    (farthest, passed) =
                        excess > Math.Abs(farthest - passed) ? (means[point], edge) : (farthest, passed);
                }
            }

            if (cases > 0)
            {
                _found[(variable, cycle)] = new(cycle, cases, farthest, passed);
            }
        }
    }

    public IEnumerable<Note> Notes()
    {
        foreach (
            IGrouping<int, Excess> found in _found
                .GroupBy(each => each.Key.Variable, each => each.Value)
                .OrderBy(each => each.Key)
        )
        {
            WorkingScale scale = scales[found.Key];
            IEnumerable<Excess> farthestFirst = found
                .OrderByDescending(each => Math.Abs(each.Farthest - each.Edge))
                .Select(each => each with { Farthest = scale.Back(each.Farthest), Edge = scale.Back(each.Edge) });
            yield return new OutOfRange(scale.Quantity, [.. farthestFirst]);
        }
    }
}
