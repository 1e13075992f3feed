using PPSuite.Engine.Blends;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Terminal;

internal static class ComparisonPrinter
{
    public static void Print(TextWriter output, Comparison result)
    {
        if (result.Title != "")
        {
            output.Line($"{result.Title}\n");
        }

        output.Line($"{Sentences.Answer(result.Seen)} {Sentences.BestAgainstNext(result.Seen)}".TrimEnd());
        output.Line($"{ComparisonTables.Basis(result)}\n");
        output.Table(ComparisonTables.Main(result));
        if (ScoreTables.Coherence(result.Seen).ToArray() is { Length: > 1 } coherence)
        {
            output.Line("\nHow the members go together, and how often their 80% interval holds a mean or a change:");
            output.Table(coherence);
        }

        if (result.Unseen is { } unseen)
        {
            output.Line($"\nAt the {Text.Count(result.HeldOut.Length, "station")} held out of training:");
            output.Table(ScoreTables.Ranking(unseen, []));
        }

        foreach ((string method, BlendWeights weights) in result.Blends)
        {
            output.Line($"\nThe blend of {method}:");
            output.Table(weights.Rows());
        }

        foreach (Entrant entrant in result.Failed)
        {
            output.Line($"\n{entrant.Method} failed: {entrant.Failure}");
        }
    }
}
