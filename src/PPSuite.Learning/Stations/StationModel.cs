namespace PPSuite.Learning;

/// <summary>A linear first guess, and networks that correct it.</summary>
internal sealed class StationModel : IModel, IDisposable
{
    // Up to this many cases, all leads of a cycle go through the networks together.
    private const int SmallCycle = 100_000;
    private const int RowsInChunk = 4096;
    private const int RowsForThreads = 1000;

    // Within this range of points, two threads read the leads of a joint model.
    private const int FewestPointsForTwoReaders = 100;
    private const int MostPointsForTwoReaders = 10_000;

    private readonly ModelSetup _setup;
    private readonly LinearCalibration _linear;
    private readonly IBackbone _backbone;
    private Domain? _placedDomain;
    private float[][] _places = [];
    private StationGraph? _graph;
    private int[] _linkedPoints = [];

    public StationModel(
        ModelSetup setup,
        LinearCalibration linear,
        CaseFeatures features,
        Head head,
        Recipe recipe,
        int span,
        Func<ParameterSet, InputShape, IBackbone> build
    )
    {
        _setup = setup;
        _linear = linear;
        Features = features;
        Head = head;
        Recipe = recipe;
        Parameters = new(recipe.Networks);
        Shape = new(
            Span: span,
            Dynamic: features.DynamicCount,
            Shared: CaseFeatures.SharedCount,
            MemberVariables: features.MemberVariables,
            Stations: setup.Domain.Count + 1,
            Leads: setup.Leads.Count,
            Outputs: head.Outputs
        );
        _backbone = build(Parameters, Shape);
    }

    public CaseFeatures Features { get; }

    public Head Head { get; }

    public Recipe Recipe { get; }

    public ParameterSet Parameters { get; }

    public InputShape Shape { get; }

    /// <summary>How many stations each is linked to.</summary>
    public int Neighbours { get; init; }

    /// <summary>True where one case spans all leads.</summary>
    private bool IsJoint => Shape.Span > 1;

    /// <summary>On (network, case, lead, output).</summary>
    public Tensor Outputs(CaseBatch batch) => _backbone.Forward(batch).SplitLast(Shape.Span, Shape.Outputs);

    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        IForecastData data = input.Data;
        Place(input);
        LeadCases[]? whole = IsJoint ? ReadAllLeads(input) : null;
        LeadCases?[] slots = whole is null ? [] : Slots(whole, data.Cycles[input.Cycle]);
        bool isSmall = (long)data.Domain.Count * data.Leads.Count <= SmallCycle;
        LeadCases CasesOf(int lead) => whole?[lead] ?? Features.Read(input, lead, null);

        return isSmall
            ? Predict(input, [.. Enumerable.Range(0, data.Leads.Count).Select(CasesOf)], slots)
            : input.EachLead(lead => Predict(input, [CasesOf(lead)], slots).Single());
    }

    public void Save(Weights weights)
    {
        _linear.Save(weights);
        Features.Scaling?.Save(weights);
        Features.Deviations?.Save(weights);
        Parameters.Save(weights);
    }

    public void Dispose() => Parameters.Dispose();

    private IEnumerable<Forecast> Predict(PredictionInput input, LeadCases[] leads, LeadCases?[] slots)
    {
        // Linked stations go through the networks a whole field at a time.
        int rowsInSample = _graph is null ? 1 : input.Data.Domain.Count;
        int chunk = Math.Max(ChunkSize(input.Data.Members(0)) / rowsInSample, 1);
        float[][][] results = Parameters.Memory.Run("batch", chunk, _setup.Reporter, () =>
            Run(input, leads, slots, Parameters.Memory.Fitted(chunk) * rowsInSample)
        );
        return leads.Zip(results, (lead, parameters) =>
            Head.Forecast(parameters, lead.Locations, lead.Scales, Features.Scale)
        );
    }

    private void Place(PredictionInput input)
    {
        Domain domain = input.Data.Domain;
        bool isNew = !ReferenceEquals(_placedDomain, domain);
        if (isNew)
        {
            _places = Features.Places(domain);
            _placedDomain = domain;
        }

        if (Neighbours > 0 && (isNew || !input.TrainedPoints.Span.SequenceEqual(_linkedPoints)))
        {
            _linkedPoints = input.TrainedPoints.ToArray();
            _graph = domain.Count <= StationGraph.MostPoints ? new(domain, _linkedPoints, Neighbours) : null;
        }
    }

    private LeadCases[] ReadAllLeads(PredictionInput input)
    {
        int readers = input.Data.Domain.Count is >= FewestPointsForTwoReaders and <= MostPointsForTwoReaders ? 2 : 1;
        var leads = new LeadCases[input.Data.Leads.Count];
        Parallel.For(0, leads.Length, new() { MaxDegreeOfParallelism = readers }, lead =>
            leads[lead] = Features.Read(input, lead, null)
        );
        return leads;
    }

    /// <summary>Each slot of a joint model takes the lead of the input that is nearest to it.</summary>
    private LeadCases?[] Slots(LeadCases[] leads, DateTime cycle)
    {
        var slots = new LeadCases?[Shape.Span];
        for (int slot = 0; slot < slots.Length; slot++)
        {
            DateTime valid = cycle + _setup.Leads[slot];
            slots[slot] = leads.Where(lead => lead.TrainedLead == slot).MinBy(lead => (lead.Valid - valid).Duration());
        }

        return slots;
    }

    /// <returns>For each lead and network, the parameters on (point, parameter).</returns>
    private float[][][] Run(PredictionInput input, LeadCases[] leads, LeadCases?[] slots, int chunk)
    {
        int points = input.Data.Domain.Count;

        // A row is a point of a joint model, and otherwise a point at a lead.
        int rows = IsJoint ? points : points * leads.Length;
        float[][] Empty() => [.. Enumerable.Range(0, Recipe.Networks).Select(_ => new float[points * Shape.Outputs])];
        float[][][] results = [.. leads.Select(_ => Empty())];
        Devices.UseThreads(rows > RowsForThreads);
        for (int first = 0; first < rows; first += chunk)
        {
            int count = Math.Min(chunk, rows - first);
            float[] parameters = Evaluate(input, leads, slots, first, count);
            Scatter(parameters, leads, points, first, count, results);
        }

        return results;
    }

    /// <summary>Fewer rows at a time where a row holds many leads or members.</summary>
    private int ChunkSize(int members)
    {
        int costOfLeads = Shape.Span / 4;
        int costOfMembers = Shape.MemberVariables > 0 ? members / 2 + 1 : 1;
        int costOfLinks = Neighbours > 0 ? (Neighbours + members) / 2 : 1;
        return Math.Max(RowsInChunk / Math.Max(costOfLeads, costOfMembers) / costOfLinks, 1);
    }

    /// <summary>The parameters of some rows, on (network, row, slot, parameter).</summary>
    private float[] Evaluate(PredictionInput input, LeadCases[] leads, LeadCases?[] slots, int first, int count)
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable quiet = no_grad();
        var layout = new CaseLayout(Features, Shape, input.Data.Members(0));
        Tensor rows = zeros([count, layout.Length]);
        DateTime firstValid = input.Data.Cycles[input.Cycle] + _setup.Leads[0];
        Span<float> values = rows.Floats();
        for (int row = 0; row < count; row++)
        {
            (int lead, int point) = Math.DivRem(first + row, input.Data.Domain.Count);
            Span<float> own = values.Slice(row * layout.Length, layout.Length);
            var place = new CasePlace(point, input.TrainedPoints.Span[point], _places[point]);
            layout.Write(own, IsJoint ? slots : [leads[lead]], place, IsJoint ? firstValid : leads[lead].Valid, []);
        }

        CaseBatch batch = layout.Batch(rows.to(Parameters.Device).expand(Recipe.Networks, -1, -1));
        if (Neighbours > 0)
        {
            batch = _graph?.AddTo(batch) ?? StationGraph.WithoutLinks(batch);
        }

        return Head.ParameterValues(Outputs(batch));
    }

    private void Scatter(float[] parameters, LeadCases[] leads, int points, int first, int count, float[][][] into)
    {
        int size = Shape.Outputs;
        for (int at = 0; at < Recipe.Networks * count; at++)
        {
            (int network, int row) = Math.DivRem(at, count);
            (int ownLead, int point) = Math.DivRem(first + row, points);
            if (!IsJoint)
            {
                Array.Copy(parameters, at * size, into[ownLead][network], point * size, size);
                continue;
            }

            for (int lead = 0; lead < leads.Length; lead++)
            {
                int from = (at * Shape.Span + leads[lead].TrainedLead) * size;
                Array.Copy(parameters, from, into[lead][network], point * size, size);
            }
        }
    }
}
