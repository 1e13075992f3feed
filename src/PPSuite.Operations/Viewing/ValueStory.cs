using System.Diagnostics;
using System.Text.Json.Nodes;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Plots;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Status;

namespace PPSuite.Operations.Viewing;

/// <summary>One line of a value's way from the raw forecast. <c>Change</c> is NaN where it starts or sums up.</summary>
internal sealed record StoryLine(string Name, double Change, double Median, string Remark);

internal sealed record VariableStory(string Variable, string Units, StoryLine[] Lines, string[] Notes);

/// <summary>
/// What `ppsuite why` says of a value, in the product's units. <c>Problem</c> is set where it could not.
/// </summary>
internal sealed record ValueStory(
    ForecastQuery Query,
    string Command,
    string Model,
    VariableStory[] Variables,
    string? Problem
)
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(5);

    /// <summary>Each one makes a forecast again, so they take turns.</summary>
    private static readonly SemaphoreSlim Turn = new(1);

    /// <summary>
    /// It runs in a process of its own, since a dropped-in plugin must not be able to end the daemon.
    /// </summary>
    public static async Task<ValueStory> Of(IssuedForecast forecast, CancellationToken cancellation)
    {
        IssuedCycle issued = forecast.Issued;
        string[] words =
        [
            "why",
            "--config",
            issued.Suite.Path,
            "--pipeline",
            issued.Pipeline.Name,
            "--cycle",
            Text.Time(issued.Cycle),
            "--lead",
            Text.Hours(forecast.Lead),
            $"--station={forecast.Place!.Station.Id}",
            .. issued.Run?.Issue is { } issue ? ["--as-of", Text.Time(issue)] : Array.Empty<string>(),
        ];
        string command = $"ppsuite {string.Join(' ', words.Select(Cures.Quoted))}";
        (string output, string? problem) = await Run([.. words, "--json"], cancellation);
        if (problem is not null)
        {
            return new(forecast.Query, command, "", [], problem);
        }

        JsonNode answer = JsonNode.Parse(output)!;
        VariableStory[] all = [.. Items(answer, "variables").Select(trace => StoryOf(trace, forecast))];
        VariableStory[] own = Array.FindAll(all, story => story.Variable == forecast.Chosen.Name);
        return new(forecast.Query, command, (string)answer["model"]!, own.Length > 0 ? own : all, Problem: null);
    }

    private static IEnumerable<JsonNode> Items(JsonNode node, string name) => node[name]!.AsArray().OfType<JsonNode>();

    private static VariableStory StoryOf(JsonNode trace, IssuedForecast forecast)
    {
        string name = (string)trace["variable"]!;
        string held = (string)trace["units"]!;
        string units = Array.Find(forecast.Variables, variable => variable.Name == name)?.Units ?? held;
        Conversion shown = Units.Between(held, units) ?? Conversion.None;
        double Value(JsonNode? node) => shown.Apply((double)node!);
        double Change(JsonNode? node) => shown.Factor * (double)node!;

        List<StoryLine> lines = [];
        JsonNode[] sources = [.. Items(trace, "sources")];
        foreach (JsonNode source in sources)
        {
            string origin = $"mean of {Text.Count((int)source["members"]!, "member")} of {source["cycle"]}";
            lines.Add(new($"{source["name"]} raw".Trim(), double.NaN, Value(source["raw"]), origin));
            foreach (JsonNode step in Items(source, "steps"))
            {
                int reports = Items(step, "observations").Count();
                lines.Add(
                    new(
                        $"{step["name"]}",
                        Change(step["change"]),
                        Value(step["median"]),
                        reports > 0 ? $"from {Text.Count(reports, "report")}" : ""
                    )
                );
            }
        }

        double median = Value(trace["median"]);
        double update = Change(trace["update"]);
        double consistency = Change(trace["consistency"]);
        if (sources.Length > 1)
        {
            string weights = string.Join(
                ", ",
                sources.Select(source => $"{(double)source["weight"]!:0.00} of {source["name"]}")
            );
            lines.Add(new("blend", double.NaN, median - update - consistency, weights));
        }

        lines.Add(new("consistency", consistency, median - update, ""));
        if (update != 0)
        {
            lines.Add(new("update", update, median, "from the reports since the cycle"));
        }

        JsonNode percentiles = trace["percentiles"]!;
        lines.Add(
            new(
                "result",
                double.NaN,
                median,
                $"80% lies from {Text.Rounded(Value(percentiles["10"]), 2)} to "
                    + $"{Text.Rounded(Value(percentiles["90"]), 2)}"
            )
        );
        return new(
            name,
            PlottedVariable.Spelled(units),
            [.. lines],
            [.. Items(trace, "notes").Select(note => (string)note!)]
        );
    }

    private static async Task<(string Output, string? Problem)> Run(string[] words, CancellationToken cancellation)
    {
        await Turn.WaitAsync(cancellation);
        try
        {
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            limit.CancelAfter(TimeLimit);
            using Process child = Process.Start(
                new ProcessStartInfo(PluginFolders.Host, words)
                {
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            using CancellationTokenRegistration stopping = limit.Token.Register(() =>
                child.Kill(entireProcessTree: true)
            );
            Task<string> said = child.StandardError.ReadToEndAsync(CancellationToken.None);
            string output = await child.StandardOutput.ReadToEndAsync(CancellationToken.None);
            await child.WaitForExitAsync(CancellationToken.None);
            if (limit.IsCancellationRequested)
            {
                return ("", $"It was stopped after {TimeLimit.TotalMinutes} minutes. Run the command below.");
            }

            return (output, child.ExitCode == 0 ? null : $"It could not be worked out. {await said}");
        }
        finally
        {
            Turn.Release();
        }
    }
}
