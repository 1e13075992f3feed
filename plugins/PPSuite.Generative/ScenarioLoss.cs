namespace PPSuite.Generative;

/// <summary>
/// A sum of energy scores: of the whole scenario, of single values, and of the differences between neighbouring leads
/// and stations. The first alone says little about any one of many values, or about their correlation. Tensors are on
/// (cycle, member, station, lead).
/// </summary>
internal static class ScenarioLoss
{
    private const int MemberAxis = 1;
    private const int StationAxis = 2;
    private const int LeadAxis = 3;
    private const int Terms = 4;
    private const double LeastSquare = 1e-8;

    /// <summary><paramref name="scales"/> take standard units to typical errors, and are zero for a gap.</summary>
    public static Tensor Of(Tensor members, Tensor observed, Tensor scales)
    {
        long count = members.shape[MemberAxis];
        Tensor present = scales.sign();
        Tensor misses = (members - observed) * scales;
        Tensor next = cat([members.narrow(MemberAxis, 1, count - 1), members.narrow(MemberAxis, 0, 1)], MemberAxis);
        Tensor gaps = (members - next) * scales;
        Tensor total = OfWhole(misses, gaps, present) + OfEach(misses, gaps, present);
        foreach (int axis in new[] { StationAxis, LeadAxis })
        {
            if (members.shape[axis] > 1)
            {
                total += OfDifferences(misses, gaps, present, axis);
            }
        }

        return (total / (Terms * present.sum().AtLeast(1))).view(1);
    }

    /// <summary>E‖X - y‖ - E‖X - X′‖ / 2, with the root mean square of what is observed as the norm.</summary>
    private static Tensor OfWhole(Tensor misses, Tensor gaps, Tensor present)
    {
        long[] axes = [StationAxis, LeadAxis];
        Tensor count = present.sum(axes);
        Tensor Norm(Tensor differences) =>
            (differences.square().sum(axes) / count.AtLeast(1) + LeastSquare).sqrt().mean([MemberAxis], keepdim: true);
        return ((Norm(misses) - Norm(gaps) / 2) * count).sum();
    }

    /// <summary>E|X - y| - E|X - X′| / 2, with |x| written as 2 relu(x) - x.</summary>
    private static Tensor OfEach(Tensor misses, Tensor gaps, Tensor present) =>
        ((2 * misses.Relu() - misses - gaps.Relu() + gaps / 2) * present).mean([MemberAxis]).sum();

    private static Tensor OfDifferences(Tensor misses, Tensor gaps, Tensor present, int axis)
    {
        Tensor Side(Tensor values, int first) => values.narrow(axis, first, values.shape[axis] - 1);
        Tensor Steps(Tensor values) => Side(values, 1) - Side(values, 0);
        return OfEach(Steps(misses), Steps(gaps), Side(present, 1) * Side(present, 0));
    }
}
