namespace PPSuite.Engine.Dependence;

/// <summary>
/// Two cells whose errors are compared. A cell is one lead at one point, and is numbered in that order.
/// </summary>
internal readonly record struct CellPair(int First, int Second);

/// <summary>A sample of pairs of cells, in which near ones in space and in time are as common as far ones.</summary>
internal static class CellPairs
{
    private const int Draws = 4000;
    private const int CandidatesForNear = 10;
    private const int StepsForNear = 4;

    public static CellPair[] Draw(Positions positions, int leads)
    {
        var random = new Random(0);
        int points = positions.Count;
        int NearestOf(int candidates, int point) =>
            Enumerable
                .Range(0, candidates)
                .Select(_ => random.Next(points))
                .MinBy(other => other == point ? double.MaxValue : positions.KilometresBetween(point, other));

        HashSet<CellPair> pairs = [];
        int[] candidates = [0, points, CandidatesForNear, 1];
        for (int draw = 0; draw < Draws; draw++)
        {
            int point = random.Next(points);
            int lead = random.Next(leads);
            int among = candidates[random.Next(candidates.Length)];
            int[] otherLeads = [lead, lead + 1, lead + random.Next(1, StepsForNear + 1), random.Next(leads)];
            int otherLead = Math.Min(otherLeads[random.Next(otherLeads.Length)], leads - 1);
            int one = lead * points + point;
            int other = otherLead * points + (among == 0 ? point : NearestOf(among, point));
            if (one != other)
            {
                pairs.Add(new(Math.Min(one, other), Math.Max(one, other)));
            }
        }

        return [.. pairs];
    }
}
