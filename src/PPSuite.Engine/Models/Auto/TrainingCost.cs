namespace PPSuite.Engine.Models.Auto;

/// <summary>Rough times of one training on two cores. A cell is one point, lead and cycle.</summary>
internal static class TrainingCost
{
    private const double UsualCells = 100_000;

    // A method's steps have a floor and a cap, so its cost does too. Going through the record has neither.
    private const double LeastShare = 0.3;
    private const double MostShare = 3;
    private const double SecondsPerCell = 1e-6;

    // So many members, or so many predictors, cost as much again as the cell itself.
    private const double MembersPerCell = 25;
    private const double PredictorsPerCell = 3;
    private const int ContextPredictors = 10;

    private const double ShareOfBriefTraining = 0.6;

    // To a network of whole fields, a smaller field costs as much as this.
    private const double LeastPointsInField = 100;

    public static long CellsOf(IForecastData data) => (long)data.Cycles.Count * data.Leads.Count * data.Domain.Count;

    public static double Seconds(Candidate candidate, IForecastData data, int cycles)
    {
        double cells = (double)cycles * data.Leads.Count * data.Domain.Count;
        int predictors = data.Variables - 1 + (candidate.UsesContext ? ContextPredictors : 0);
        double passes =
            SecondsPerCell * cells * (1 + data.Members(0) / MembersPerCell + predictors / PredictorsPerCell);
        MethodDescription method = candidate.Method.Description;
        bool takesWholeFields = method.Options.Any(option => option.Name == "patch");
        double load = takesWholeFields ? cells * Math.Max(LeastPointsInField / data.Domain.Count, 1) : cells;
        return passes + method.UsualSeconds * Math.Clamp(Math.Sqrt(load / UsualCells), LeastShare, MostShare);
    }

    public static double OfTrial(Candidate candidate, IForecastData data, int cycles) =>
        ShareOfBriefTraining * Seconds(candidate, data, cycles);
}
