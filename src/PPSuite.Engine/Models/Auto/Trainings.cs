using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Auto;

/// <summary>Runs several trainings side by side, where that gives the same models and the memory allows it.</summary>
internal sealed class Trainings(PluginCatalog catalog, IForecastData data)
{
    private const int MostAtOnce = 8;

    /// <summary>
    /// A larger record fills the memory with one training, and a grid's networks use all cores anyway.
    /// </summary>
    private const long MostCells = 2_000_000;

    /// <summary>A dropped-in method trains alone, since it may use libtorch's one random generator.</summary>
    public int AtOnce(IEnumerable<string> methods)
    {
        bool isSmall = !data.Domain.IsGrid && TrainingCost.CellsOf(data) <= MostCells;
        return isSmall && methods.All(catalog.IsBundled) ? MostAtOnce : 1;
    }

    /// <summary>
    /// Does some work for each candidate. The costly ones start first, so that none is left to run alone.
    /// </summary>
    /// <returns>In the order of the candidates: what the work gave, or how it failed.</returns>
    public (Candidate Candidate, T? Result, Exception? Failure)[] Try<T>(
        IReadOnlyList<Candidate> candidates,
        Func<Candidate, T> work
    )
    {
        (Candidate Candidate, T?, Exception?) TryOne(Candidate candidate)
        {
            try
            {
                return (candidate, work(candidate), null);
            }
            catch (Exception error) when (!Errors.IsCancellation(error))
            {
                return (candidate, default, error);
            }
        }

        Candidate[] costlyFirst = [.. candidates.OrderByDescending(each => each.Method.Description.UsualSeconds)];
        int atOnce = AtOnce(candidates.Select(each => Candidate.MethodOf(each.Name)));
        var outcomes = SideBySide.Map(costlyFirst, TryOne, atOnce).ToDictionary(outcome => outcome.Candidate);
        return [.. candidates.Select(candidate => outcomes[candidate])];
    }
}
