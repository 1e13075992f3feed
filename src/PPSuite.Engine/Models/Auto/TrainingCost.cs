namespace PPSuite.Engine.Models.Auto;

/// <summary>Rough upper bounds on the time of one training on two cores. A cell is one point, lead and cycle.</summary>
internal static class TrainingCost
{
    private const double StartSeconds = 0.1;
    private const double SecondsPerCell = 1e-6;

    // So many members, or so many predictors, cost as much again as the cell itself.
    private const double MembersPerCell = 25;
    private const double PredictorsPerCell = 3;
    private const int ContextPredictors = 10;

    public static long CellsOf(IForecastData data) => (long)data.Cycles.Count * data.Leads.Count * data.Domain.Count;

    /// <summary>
    /// A network's steps are capped, so its cost levels off. An unknown method is taken for a network.
    /// </summary>
    public static double Seconds(Candidate candidate, ITrainingData data, long cells)
    {
        int predictors = data.Variables - 1 + (candidate.UsesContext ? ContextPredictors : 0);
        double Linear(int inputs) =>
            StartSeconds + SecondsPerCell * cells * (1 + data.Members(0) / MembersPerCell + inputs / PredictorsPerCell);
        double Network(double start, double perCell, double most) => Math.Min(start + perCell * cells, most);
        return candidate.Method.Description.Name switch
        {
            "naive" or "emos" => Linear(candidate.UsesContext ? predictors : 0),
            "mbm" => 6 * Linear(predictors),
            "linear-emos" => Linear(predictors) + Network(start: 1, perCell: 2e-5, most: 5),
            "grid-mlp" => Network(start: 5, perCell: 2e-5, most: 30),
            "lenet" => Network(start: 15, perCell: 8e-5, most: 100),
            "transformer" => Network(start: 60, perCell: 2e-4, most: 240),
            _ => Linear(predictors) + Network(start: 3, perCell: 1.6e-4, most: 25),
        };
    }
}
