using System.Text.Json.Nodes;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class FormulaSuiteTests : Site
{
    private const string Head = """
        listen: off
        plugins: [plugins]
        formulas:
          warmth: { formula: "2 * T", where: { T: "value(t2m, degC)" }, units: degC, title: Twice as warm, source: Made up }
          loop: { formula: "loop + 1 K" }
        pipelines:
          p:
            variable: t2m
            cycles: ["00:00"]
            stations: stations.csv
            method: raw
            forecasts: { path: "incoming/{cycle:yyyyMMddHH}/*.grib2", members: 11, leads: 6h..24h/6h, settle: 0s }
            retention: { products: 1d }
            products:

        """;

    private const string FaultyStep = """

        public sealed class Counter : IDerivedVariable
        {
            private int _calls;
            public Quantity Quantity { get; } = new("counter", "1");
            public IReadOnlyList<Quantity> Inputs { get; } = [new("t2m", "K")];
            public void Derive(DateTime validTime, Domain domain, IReadOnlyList<ReadOnlyMemory<float>> inputs, Span<float> values) =>
                values.Fill(_calls++ < 20 ? _calls : throw new InvalidOperationException("Enough."));
        }
        """;

    [Fact]
    public void Check_ShowsAMistakeWithItsCaret()
    {
        Write("suite.yaml", Head + """      - { path: "out/{cycle:MMdd}.nc", events: ["frost=t2m < 0 m/s"] }""");
        Refuses($"check {Config}", "line 15", "does not go with", "    frost=t2m < 0 m/s\n              ^");
        Write("suite.yaml", Head + """      - { path: "out/{cycle:MMdd}.nc", derive: [loop] }""");
        Refuses($"check {Config}", "loop is made from itself");
        Write("suite.yaml", Head + """      - { path: "out/{cycle:MMdd}.tif" }""");
        Refuses($"check {Config}", "grid: true");
    }

    [Fact]
    public void OwnFormulas_APluginsVariable_AndAZarrStore_AreIssued()
    {
        Run("plugins new ./elsewhere/cloud-base --step");
        string source = File.ReadAllText(At("elsewhere/cloud-base/Plugin.cs"));
        Write(
            "elsewhere/cloud-base/Plugin.cs",
            source
                .Replace("new(\"d2m\", \"degC\")", "new(\"warmth\", \"degF\")")
                .Replace("air[point] - dewPoint[point]", "dewPoint[point] - air[point]") + FaultyStep
        );
        Tool("dotnet", "build ./elsewhere/cloud-base -c Release -o ./out --disable-build-servers -warnaserror");
        Write("plugins/cloud-base.dll", File.ReadAllBytes(At("out/cloud-base.dll")));
        Outcome check = Try("plugins check ./out/cloud-base.dll");
        Assert.Contains("FAIL  counter on a grid depends on its arguments alone", check.Output);
        Assert.DoesNotContain("FAIL  cloud_base", check.Output);
        Assert.Matches("cloud_base +cloud-base +m +t2m, warmth", Run("plugins list --plugins ./plugins").Output);

        Write(
            "suite.yaml",
            Head
                + """
                      - { path: "out/{cycle:MMdd}.json", members: true, derive: [warmth, cloud_base], units: degC }
                      - { path: "out/{cycle:MMdd}.zarr", regrid: "48,5,52,12,1", latest: out/latest.zarr }
                      - { path: "out/{cycle:MMdd}.csv", derive: [counter] }
                """
        );
        Run($"check {Config}");
        Deliver(0, count: 4);
        SetClock(4);
        Assert.Contains("counter of cloud-base", Try($"run {Config} --cycle 2024-03-04").Errors);

        JsonNode product = JsonNode.Parse(File.ReadAllText(At("out/0304.json")));
        JsonNode first = product["stations"][0]["forecasts"][1];
        double air = (double)first["t2m_m3"];
        Near.Equal(
            [2 * air, 125 * (2 * air * 1.8 + 32 - air)],
            [(double)first["warmth_m3"], (double)first["cloud_base_m3"]],
            0.05
        );
        Assert.Contains("cloud-base 1.0.0", (string)product["notes"]["plugins"]);
        Assert.Contains("8 x 5", Run("inspect ./out/latest.zarr").Output);
        Assert.Equal(
            ["0304.json", "0304.zarr", "latest.zarr"],
            Directory
                .GetFileSystemEntries(At("out"))
                .Select(Path.GetFileName)
                .Where(name => name[0] is '.' or '0' or 'l' && !name.EndsWith(".notes", StringComparison.Ordinal))
                .Order()
        );

        Try($"reprocess {Config} --from 2024-03-04 --to 2024-03-04 --force");
        Assert.True(File.Exists(At("out/0304.zarr/.zmetadata")));
        Assert.Empty(Directory.GetFileSystemEntries(At("out"), ".*"));
    }
}
