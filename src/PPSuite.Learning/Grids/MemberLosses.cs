namespace PPSuite.Learning;

/// <summary>Losses of a network that gives members. Axis 1 is the member.</summary>
internal static class MemberLosses
{
    private const double LeastVariance = 1e-6;

    // Added to a missing member, so that it sorts last.
    private const double BeyondAll = 1e6;

    /// <summary>The CRPS of a normal with the members' mean and spread, as in Finn's paper.</summary>
    public static Tensor GaussianCrps(Tensor members, Tensor present, Tensor observed)
    {
        Tensor count = present.sum(1);
        Tensor mean = (members * present).sum(1) / count.AtLeast(1);
        Tensor variance = ((members - mean.unsqueeze(1)).square() * present).sum(1) / (count - 1).AtLeast(1);
        Tensor parameters = stack([mean, (variance + LeastVariance).sqrt()], -1);
        return new ParametricHead(Family.Normal, Bounding.Plain).Loss(parameters, observed, null);
    }

    /// <summary>
    /// The fair CRPS of the members themselves, for a bounded quantity, which a normal does not describe.
    /// </summary>
    public static Tensor MemberCrps(Tensor members, Tensor present, Tensor observed)
    {
        Tensor count = present.sum(1, keepdim: true);
        Tensor errors = members - observed.unsqueeze(1);
        Tensor ranks = arange(members.shape[1], members.dtype, members.device).view(1, -1, 1, 1);
        Tensor sorted = (errors + (1 - present) * BeyondAll).sort(1).Values * ranks.lt(count);
        Tensor distance = (2 * sorted.Relu() - sorted) / count.AtLeast(1);
        Tensor pairs = sorted * (2 * ranks + 1 - count) / (count * (count - 1)).AtLeast(1);
        return (distance - pairs).sum(1);
    }
}
