using PPSuite.Cli.Options;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Engine.Training;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>Sources that differ in their variables, their cycles and how well they learn.</summary>
public sealed class SourceTests : SmallCountry
{
    private static readonly SimulatedSource Full = new("full") { Variables = ["t2m", "d2m"] };
    private static readonly SimulatedSource Partial = new("partial") { Spacing = 2, Bias = -1 };

    [Theory, InlineData(true), InlineData(false), Trait(Slow.Key, Slow.Value)]
    public void EachVariable_ComesFromTheSourcesThatHaveIt(bool isPartialFirst)
    {
        WriteForecasts(Full, 0, 28);
        WriteForecasts(Partial, 0, 28);
        WriteReports(29);
        string both = isPartialFirst ? Given(Partial, Full) : Given(Full, Partial);
        Train(both, 20, "t2m,d2m");
        Train(Given(Full), 20, "t2m,d2m", "alone.ppm");
        Run($"apply --model ./m.ppm {both} --from {Cycle(27)} --out ./p.nc");
        Run($"apply --model ./alone.ppm {Given(Full)} --from {Cycle(27)} --out ./alone.nc");

        Near.Equal(Values("alone.nc", "d2m_percentile"), Values("p.nc", "d2m_percentile"), 0);
        Assert.DoesNotContain(":degraded", Header("p.nc"));
        Assert.Matches(@"sources = ""t2m: \w+: \S+; \w+: \S+ \| d2m: full: ", Header("p.nc"));
        Run($"explain --model ./m.ppm {both} --variable d2m {Observed} --from {Cycle(22)}");
        Assert.Contains(
            "d2m [K]",
            Run($"compare --methods emos --variable t2m,d2m {both} {Observed} --stations ./stations.csv").Output
        );

        // What is degraded is said for each variable.
        Run($"apply --model ./m.ppm {Given(Partial)} --from {Cycle(27)} --out ./p.nc");
        Assert.All(["The source full is missing", "d2m is left out"], words => Assert.Contains(words, Header("p.nc")));
    }

    [Fact, Trait(Slow.Key, Slow.Value)]
    public void Suite_NeitherWaitsFor_NorMisses_AVariableThatASourceNeverHas()
    {
        WriteForecasts(Partial, 0, 24);
        WriteForecasts(Full, 0, 24);
        WriteReports(23);
        Write(
            "suite.yaml",
            """
            listen: off
            pipelines:
              p:
                variable: [d2m, t2m]
                cycles: "00:00"
                stations: stations.csv
                method: emos
                observations: { path: obs.csv }
                sources:
                  partial: { path: "partial/{cycle:yyyyMMddHH}.nc", settle: 0s, variables: [t2m] }
                  full: { path: "full/{cycle:yyyyMMddHH}.nc", settle: 0s }
                products: { path: "out/{cycle:MMdd}.nc" }
            """
        );
        JobProcess.StandIn = order => JobHost.Work(order, WarningsOnly.Silent, Time);
        try
        {
            SetClock(23.1);
            Run($"reprocess {Config} --from {Cycle(0)} --to {Cycle(22)} --jobs 1");
            Assert.Contains("was promoted", Run($"models train {Config}").Output);
            Run($"run {Config} --cycle {Cycle(23)}");
        }
        finally
        {
            JobProcess.StandIn = null;
        }

        string header = Header("out/0324.nc");
        Assert.All(["\"emos\"", "d2m_mean", "t2m_mean", ":recent_errors"], words => Assert.Contains(words, header));
        Assert.DoesNotContain(":degraded", header);
    }

    [Fact]
    public void Blend_KeepsItsRange_AtACycleHourThatItNeverSaw()
    {
        TimeAxis Every(int step, int first, int last) =>
            TimeAxis.Of(
                [
                    .. Enumerable
                        .Range(0, (last - first) / step + 1)
                        .Select(index => TimeSpan.FromHours(first + step * index)),
                ],
                null
            );

        TimeAxis first = Every(3, 3, 12);
        TimeSpan[] trained = Retiming.Joined([first, Every(12, 12, 48)]);
        double[] Hours(TimeAxis own, params TimeAxis[] present) =>
            [.. Retiming.OfBlend(own, present, trained).Leads.Select(lead => lead.TotalHours)];

        Assert.Equal([3, 6, 9, 12, 24, 36, 48], Hours(first, first, Every(12, 12, 48)));
        Assert.Equal([3, 6, 9, 12, 18, 30, 42], Hours(first, first, Every(12, 6, 42)));
        Assert.Equal([6, 18, 30, 42], Hours(null, Every(12, 6, 42)));
        Assert.Equal([3, 6, 9, 12, 24, 36, 48], Hours(null, Every(1, 1, 60)));
    }

    [Fact]
    public void Blend_GivesNoWeightForWhatASourceOnlyLearnedByHeart()
    {
        WriteForecasts(Full with { Bias = 0, Error = 2 }, 0, 40);
        WriteForecasts(Partial with { Bias = 0, Spacing = 1 }, 0, 40);
        WriteReports(42);
        var forecasts = new ForecastRequest([], "t2m", Options)
        {
            Predictors = ["d2m"],
            Sources = [new(Full.Name, [At(Full.Name)]), new(Partial.Name, [At(Partial.Name)])],
            Target = StationTable.Read(At("stations.csv"), Options),
        };
        var trainer = new Trainer(new([], _ => new ByHeart()), Notes, default);
        ModelFile model = trainer.Train(new("by-heart", forecasts, new([At("obs.csv")], Options)));

        // On new days their errors are independent, with variances of 4 to 1. On its own days the first has none.
        Assert.All(BlendWeights.Of(model)[0].Weights, weights => Assert.InRange(weights[0], 0.05, 0.35));
    }

    [Fact]
    public void OneCycleOfAnArchive_IsReadFromFewFiles_WithTheSameValues()
    {
        WriteForecasts(Partial, 0, 40);
        Run("train --method raw --variable t2m --forecasts ./partial --out ./m.ppm");
        DateTime anHourAgo = DateTime.UtcNow.AddHours(-1);
        Array.ForEach(Directory.GetFiles(At("partial")), file => File.SetLastWriteTimeUtc(file, anHourAgo));
        string apply = $"apply --model ./m.ppm --forecasts ./partial --from {Cycle(39)} --members --out ./p.nc";
        Run(apply);
        byte[] first = File.ReadAllBytes(At("p.nc"));

        // If this file were opened again, it would be refused.
        string oldest = At($"partial/{Day(0):yyyyMMddHH}.nc");
        File.WriteAllBytes(oldest, new byte[new FileInfo(oldest).Length]);
        File.SetLastWriteTimeUtc(oldest, anHourAgo);
        Run(apply);
        Assert.Equal(first, File.ReadAllBytes(At("p.nc")));

        // A file that has changed is looked at, whatever its name.
        WriteForecasts(Partial, 40, 1);
        File.Move(At($"partial/{Day(40):yyyyMMddHH}.nc"), oldest, overwrite: true);
        Run(apply);
        Assert.Equal(2, Values("p.nc", "forecast_reference_time").Length);
    }

    /// <summary>
    /// With a predictor it remembers each observation of training. Otherwise, and on new days, it gives a raw member.
    /// </summary>
    private sealed class ByHeart(Weights known = null) : IMethod, IModel
    {
        public MethodDescription Description { get; } =
            new("by-heart", "Overfits.", MethodKind.Point, Domains.Stations);

        public IModel Train(TrainingContext context)
        {
            var weights = new Weights();
            ITrainingData data = context.Data;
            for (int at = 0; data.Variables > 1 && at < data.Cycles.Count * data.Leads.Count; at++)
            {
                (int cycle, int lead) = Math.DivRem(at, data.Leads.Count);
                weights.Add($"{data.Cycles[cycle].Ticks} {lead}", data.Truth(cycle, lead).ToArray());
            }

            return new ByHeart(weights);
        }

        public IModel Load(ModelSetup setup, Weights weights) => new ByHeart(weights);

        public IEnumerable<Forecast> Predict(PredictionInput input)
        {
            for (int lead = 0; lead < input.Data.Leads.Count; lead++)
            {
                string name = $"{input.Data.Cycles[input.Cycle].Ticks} {lead}";
                yield return new MemberForecast(
                    known.Contains(name) ? known[name] : input.Data.Field(input.Cycle, lead, 0, 0).ToArray(),
                    1
                );
            }
        }

        public void Save(Weights weights)
        {
            foreach (string name in known.Names)
            {
                weights.Add(name, known[name]);
            }
        }
    }
}
