using System.Text.Json;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class RealDataTests : Workspace
{
    private static string Data => RealDataFactAttribute.Folder;

    [RealDataFact]
    public void Probes_GiveTheKnownValues() => Assert.All(Json("formats/probes.json").EnumerateArray(), probe =>
        {
            double[][] points = probe.GetProperty("points").Deserialize<double[][]>();
            Extract(
                $"--forecasts {Data}/formats/{probe.GetProperty("file")} --variable {probe.GetProperty("variable")}",
                [.. points.Select(point => (point[0], point[1]))]
            );
            IEnumerable<string[]> rows = Rows("extracted.csv")
                .Where(row =>
                    string.Join(' ', row[1..4])
                    == $"{probe.GetProperty("reference_time")} {probe.GetProperty("lead_hours")} "
                        + $"{probe.GetProperty("member")}"
                );
            Near.Equal(
                points.Select(point => point[2]),
                rows.Select(row => double.Parse(row[^1])),
                2e-3 + 1e-5 * points.Max(point => Math.Abs(point[2]))
            );
        });

    [RealDataFact]
    public void Inspect_DescribesEveryFile_ButOneWithNoRealDates() =>
        Assert.All(Directory.GetDirectories($"{Data}/formats").SelectMany(Directory.GetFiles), file =>
            Assert.True(
                Try($"inspect {file} --json") is var outcome
                    && (outcome.Code == 0 || (outcome.Code == 2 && outcome.Errors.Contains("calendar"))),
                file
            )
        );

    [RealDataFact]
    public void RawAndEmos_ScoreAsThePeersDo() => Assert.All(Json("cases/scores.json").EnumerateObject(), known =>
        {
            string folder = $"{Data}/cases/{known.Name}";
            string variable = $"--variable {known.Value.GetProperty("variable")}";

            double Crps(string forecasts)
            {
                Run(
                    $"verify {variable} --forecasts {forecasts} --observations {folder}/observations-test.csv "
                        + $"--reference {folder}/forecasts.nc --json ./s.json"
                );
                return JsonDocument.Parse(File.ReadAllText(At("s.json"))).RootElement.GetProperty("crps").GetDouble();
            }

            Run(
                $"train --method emos {variable} --forecasts {folder}/forecasts.nc --observations "
                    + $"{folder}/observations-train.csv --out ./m.ppm"
            );
            Run(
                $"apply --model ./m.ppm --forecasts {folder}/forecasts.nc --percentiles "
                    + "1,5,10,20,30,40,50,60,70,80,90,95,99 --out ./p.nc"
            );
            Assert.Equal(known.Value.GetProperty("raw").GetDouble(), Crps($"{folder}/forecasts.nc"), 2e-4);
            Assert.InRange(Crps("./p.nc") / known.Value.GetProperty("emos").GetDouble(), 0.9, 1.02);
        });

    private static JsonElement Json(string name) =>
        JsonDocument.Parse(File.ReadAllText(Path.Join(Data, name))).RootElement;
}
