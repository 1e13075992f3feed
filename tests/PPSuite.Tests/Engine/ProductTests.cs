using PPSuite.Cli.Options;
using PPSuite.Engine.Notes;
using PPSuite.Formats.Products;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>What a product holds and says, where features meet.</summary>
public sealed class ProductTests : SmallCountry
{
    private const string Apply = "apply --model ./m.ppm --forecasts ./model";

    private static readonly SimulatedSource Model = new("model")
    {
        LeadHours = [.. Enumerable.Range(0, 13).Select(step => 6 * step)],
    };

    /// <summary>Berlin's clocks go forward on 31 March 2024, so that day has 23 hours.</summary>
    [Fact]
    public void LocalDay_IsFiledFromMidnightToMidnight()
    {
        WriteForecasts(Model, 29, 1);
        Run("train --method raw --variable t2m --forecasts ./model --out ./m.ppm");
        string derive = $"{Apply} --moments --derive tn=min(t2m,day\tEurope/Berlin)";
        Run($"{derive} --out ./p.grib2");
        Run($"{derive} --out ./p.nc");

        string steps = Tool(
            "grib_get",
            "-w productDefinitionTemplateNumber=12,derivedForecast=0 -p startStep,endStep ./p.grib2"
        );
        Assert.Equal("-1 23\n23 46\n46 70", steps.Trim().Replace(" \n", "\n"));
        double[] bounds = Values("p.nc", "tn_window_bnds");
        Assert.Equal([23, 46], bounds[14..16]);
        Assert.Equal(7, Array.FindLastIndex(Values("p.nc", "tn_mean")[..(9 * 25)], double.IsFinite) / 25);
        Run("plot ./p.nc --out ./p.svg");
    }

    [Theory, InlineData(1, false), InlineData(6, true)]
    public void ExtremeOfInstants_SaysWhatItMisses(int step, bool isWarned)
    {
        WriteForecasts(
            Model with
            {
                LeadHours = [.. Enumerable.Range(1, 24 / step).Select(index => step * index)],
            },
            0,
            1
        );
        Run("train --method raw --variable t2m --forecasts ./model --out ./m.ppm");
        Outcome outcome = Run($"{Apply} --derive tx=max(t2m,day) --out ./p.nc");

        Assert.Equal(isWarned, outcome.Errors.Contains("warning: tx is an extreme of t2m at instants up to 6 h apart"));
        Assert.Equal(isWarned, Header("p.nc").Contains(":caveat = \"tx is an extreme"));
    }

    [Fact]
    public void Notes_ComeAndGoWithTheMark_InEveryFormat()
    {
        SimulatedSource other = Model with { Name = "other" };
        WriteForecasts(Model, 0, 1);
        WriteForecasts(other, 0, 1);
        Run($"train --method raw --variable t2m {Given(Model, other)} --out ./m.ppm");
        foreach (string product in new[] { "p.csv", "p.grib2" })
        {
            Run($"apply --model ./m.ppm {Given(other)} --out ./{product}");
            Assert.StartsWith("degraded: The source model is missing", File.ReadAllText(At($"{product}.notes")));
        }

        Assert.All(Tool("grib_get", "-p backgroundProcess ./p.grib2").Trim().Split('\n'), marks =>
            Assert.Equal("1", marks.Trim())
        );
        Run($"apply --model ./m.ppm {Given(other)} --out ./p.svg");
        Assert.Contains("The source model is missing", File.ReadAllText(At("p.svg")));
        Run($"apply --model ./m.ppm {Given(Model, other)} --out ./p.csv");
        Assert.False(File.Exists(At("p.csv.notes")));
    }

    [Fact]
    public void Notes_AreInTheProductsUnits_AndSayWhatVariablesShareOnce()
    {
        Note[] notes =
        [
            new OutOfRange(new("t2m", "K"), [new(default, Cases: 2, Farthest: 313.15f, Edge: 303.15f)])
            {
                Variable = "t2m",
            },
            new UntrainedCycleHours([6]) { Variable = "t2m", Source = "ifs" },
            new UntrainedCycleHours([6]) { Variable = "d2m", Source = "ifs" },
            new ForecastGaps(1, 10) { Variable = "d2m" },
        ];
        var text = new NoteText(notes, ["t2m", "d2m"], _ => "degC");

        Assert.Equal(Marks.Extrapolated, text.Marks);
        Assert.Collection(
            text.Warnings,
            first => Assert.Matches("^t2m is beyond .* reaches 40 degC where that ends at 30 degC", first),
            second => Assert.StartsWith("ifs: The model saw no cycles of 6 UTC", second),
            third => Assert.StartsWith("d2m: 1 of 10 forecasts", third)
        );
    }

    [Fact]
    public void Output_NeverReplacesAnInput()
    {
        WriteForecasts(Model, 0, 2);
        Run("train --method raw --variable t2m --forecasts ./model --out ./m.ppm");
        string input = $"model/{Day(1):yyyyMMddHH}.nc";
        byte[] before = File.ReadAllBytes(At(input));
        Directory.CreateSymbolicLink(At("link"), At("model"));
        Write("climate.nc", before);

        const string Refusal = "both an input and the output";
        Refuses($"apply --model ./m.ppm --forecasts ./model/*.nc --out ./{input}", Refusal);
        Refuses($"apply --model ./m.ppm --forecasts ./link --out ./{input}", Refusal);
        Refuses($"apply --model ./m.ppm {Given(Model)} --out ./{input}", Refusal);
        Refuses($"{Apply} --climate ./climate.nc --out ./climate.nc", Refusal);
        Refuses("extract --variable t2m --forecasts ./model --stations ./stations.csv --out ./stations.csv", Refusal);
        Assert.Equal(before, File.ReadAllBytes(At(input)));
    }

    [Fact, Trait(Slow.Key, Slow.Value)]
    public void GaussianCoupling_CorrelatesTheVariablesOfAnEnsemble()
    {
        WriteForecasts(new("model") { Variables = ["t2m", "d2m"] }, 0, 42);
        WriteReports(42);
        Train("--forecasts ./model", 39, "t2m,d2m");
        Run($"{Apply} --from {Cycle(41)} --members 40 --coupling gaussian --out ./p.nc");

        // The same station and lead, through the members.
        double[] Scenarios(string variable, int at) =>
            [.. Values("p.nc", variable).Chunk(40 * 8).ElementAt(at).Where((_, index) => index % 8 == at)];
        double correlation = Enumerable
            .Range(0, 6)
            .Average(at => MathNet.Numerics.Statistics.Correlation.Pearson(Scenarios("t2m", at), Scenarios("d2m", at)));
        Assert.InRange(correlation, 0.6, 0.98);
    }
}
