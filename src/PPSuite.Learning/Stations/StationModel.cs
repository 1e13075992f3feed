namespace PPSuite.Learning;

/// <summary>A linear first guess, and networks that correct it.</summary>
internal sealed class StationModel : IModel, IDisposable
{
    private const int SmallCycle = 100_000, ValuesInChunk = 32_768;

    private readonly ModelSetup _setup;
    private readonly LinearCalibration _linear;
    private readonly IBackbone _backbone;
    private (Domain? Domain, float[][] Places) _located = (null, []);

    public StationModel(ModelSetup setup, LinearCalibration linear, CaseFeatures features, Head head, Recipe recipe, int span, Func<ParameterSet, InputShape, IBackbone> build)
    {
        (_setup, _linear, Features, Head, Recipe, Parameters) = (setup, linear, features, head, recipe, new(recipe.Networks));
        Shape = new(span, features.DynamicCount, CaseFeatures.SharedCount, features.MemberVariables, setup.Domain.Count + 1, setup.Leads.Count, head.Outputs);
        _backbone = build(Parameters, Shape);
    }

    public CaseFeatures Features { get; }

    public Head Head { get; }

    public Recipe Recipe { get; }

    public ParameterSet Parameters { get; }

    public InputShape Shape { get; }

    /// <summary>On (network, case, lead, output).</summary>
    public Tensor Outputs(CaseBatch batch) => _backbone.Forward(batch).SplitLast(Shape.Span, Shape.Outputs);

    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        (IForecastData data, int[] all) = (input.Data, [.. Enumerable.Range(0, input.Data.Leads.Count)]);
        _located = ReferenceEquals(_located.Domain, data.Domain) ? _located : (data.Domain, Features.Places(data.Domain));
        LeadCases[]? whole = Shape.Span > 1 ? [.. all.AsParallel().AsOrdered().WithDegreeOfParallelism(data.Domain.Count is >= 100 and <= 10_000 ? 2 : 1).Select(lead => Features.Read(input, lead, null))] : null;

        // Each slot of a joint model takes the lead of the input that is nearest to it.
        LeadCases?[] slots = [.. Enumerable.Range(0, whole is null ? 0 : Shape.Span).Select(slot =>
            whole!.Where(lead => lead.TrainedLead == slot).MinBy(lead => (lead.Valid - data.Cycles[input.Cycle] - _setup.Leads[slot]).Duration()))];
        foreach (int[] group in all.Chunk((long)data.Domain.Count * all.Length <= SmallCycle ? all.Length : 1))
        {
            LeadCases[] leads = [.. group.Select(lead => whole?[lead] ?? Features.Read(input, lead, null))];
            foreach ((LeadCases lead, float[][] parameters) in leads.Zip(Run(input, leads, slots)))
            {
                yield return Head.Forecast(parameters, lead.Locations, lead.Scales, Features.Scale);
            }
        }
    }

    public void Save(Weights weights)
    {
        _linear.Save(weights);
        Parameters.Save(weights);
    }

    public void Dispose() => Parameters.Dispose();

    /// <returns>For each lead and network, the parameters on (point, parameter).</returns>
    private float[][][] Run(PredictionInput input, LeadCases[] leads, LeadCases?[] slots)
    {
        (int points, int members, int size, bool isJoint) = (input.Data.Domain.Count, input.Data.Members(0), Shape.Outputs, Shape.Span > 1);
        (int rows, int chunk) = (points * (isJoint ? 1 : leads.Length), Math.Max(ValuesInChunk / 8 / Math.Max(Shape.Span / 4, Shape.MemberVariables > 0 ? members / 2 + 1 : 1), 1));
        float[][][] results = [.. leads.Select(_ => Enumerable.Range(0, Recipe.Networks).Select(_ => new float[points * size]).ToArray())];
        Devices.UseThreads(rows > 1000);
        for (int first = 0; first < rows; first += chunk)
        {
            int count = Math.Min(chunk, rows - first);
            var table = new CaseTable(Features, Shape, members, count);
            for (int row = first; row < first + count; row++)
            {
                table.Add(isJoint ? slots : [leads[row / points]], isJoint ? input.Data.Cycles[input.Cycle] + _setup.Leads[0] : leads[row / points].Valid,
                    row % points, input.TrainedPoints.Span[row % points], _located.Places[row % points], []);
            }

            using DisposeScope scope = NewDisposeScope();
            using IDisposable quiet = no_grad();
            float[] parameters = Head.ParameterValues(Outputs(table.To(Parameters.Device).Batch(arange(count, ScalarType.Int64, Parameters.Device).expand(Recipe.Networks, count))));
            for (int at = 0; at < Recipe.Networks * count; at++)
            {
                (int network, int row) = (at / count, first + at % count);
                for (int lead = isJoint ? 0 : row / points; lead < (isJoint ? leads.Length : row / points + 1); lead++)
                {
                    Array.Copy(parameters, (at * Shape.Span + (isJoint ? leads[lead].TrainedLead : 0)) * size, results[lead][network], row % points * size, size);
                }
            }
        }

        return results;
    }
}
