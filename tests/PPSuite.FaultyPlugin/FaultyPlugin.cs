using System.Diagnostics;

[assembly: PluginContract(PluginContractAttribute.Current)]

namespace PPSuite.Faulty;

/// <summary>Methods that go wrong in each way that the host must survive.</summary>
public sealed class FaultyPlugin : IPlugin
{
    public IEnumerable<IMethod> Methods =>
        Environment.GetEnvironmentVariable("FAULTY_CRASHES_ON_LOAD") == "1"
            ? [new Faulty("never", Crash)]
            :
            [
                new Faulty("throws", _ => throw new InvalidOperationException("out of luck")),
                new Faulty("hangs", value =>
                {
                    Thread.Sleep(Timeout.Infinite);
                    return value;
                }),
                new Faulty("crashes", Crash),
                new Faulty("nan", _ => float.NaN),
                new Faulty("wild", value => value + 500),
                new Faulty("worse", value => value + 4, minimumCycles: 3),
            ];

    private static float Crash(float value)
    {
        Environment.Exit(99);
        return value;
    }

    private sealed class Faulty : IMethod, IModel
    {
        private readonly Func<float, float> _spoil;

        public Faulty(string name, Func<float, float> spoil, int minimumCycles = 0)
        {
            _spoil = spoil;
            Description = new(name == "never" ? $"{spoil(0)}" : name, "Goes wrong.", MethodKind.Scenarios, Domains.All)
            {
                MinimumCycles = minimumCycles,
            };
        }

        public MethodDescription Description { get; }

        public IModel Train(TrainingContext context) => this;

        public IModel Load(ModelSetup setup, Weights weights) => this;

        public IEnumerable<Forecast> Predict(PredictionInput input) =>
            Enumerable
                .Range(0, input.Data.Leads.Count)
                .Select(lead => new MemberForecast(
                    [
                        .. Enumerable
                            .Range(0, input.Data.Members(0))
                            .SelectMany(member => input.Data.Field(input.Cycle, lead, 0, member).ToArray())
                            .Select(_spoil),
                    ],
                    input.Data.Members(0)
                ));

        public void Save(Weights weights) { }
    }
}
