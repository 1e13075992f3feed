namespace PPSuite.Generative;

/// <summary>A linear first guess, and a network that turns noise into departures from it.</summary>
internal sealed class ScenarioModel : IModel, IDisposable
{
    private const int Inner = 8, ValuesInChunk = 200_000;
    private const long MostValues = 400_000_000;
    private readonly Dense _input, _bend, _output;
    private readonly Embedding _station;
    private readonly Perceptron _condition;
    private readonly Weight _mix;

    public ScenarioModel(ModelSetup setup, ScenarioInputs inputs, Weights? stored)
    {
        (Device device, int width) = (Devices.Choose(setup.Device, setup.Reporter), setup.Options.Count("width", 32));
        (Inputs, _input, _station) = (inputs, new(Parameters, "input", inputs.Count, width), new(Parameters, "station", setup.Domain.Count + 1, width));
        _condition = new(Parameters, "condition", [width, width, 2 + NoiseFields.Channels + Inner], x => nn.functional.silu(x), endsAtZero: true);
        (_bend, _output) = (new(Parameters, "bend", 1, Inner), new(Parameters, "output", Inner, 1, startsAtZero: true));
        _mix = Parameters.Add("mix", [NoiseFields.Channels]);
        Parameters.Materialise(device, setup.Seed, stored);
    }

    public ParameterSet Parameters { get; } = new(1);

    public ScenarioInputs Inputs { get; }

    /// <summary>While false, members are the first guess plus the shared mix of noise.</summary>
    public bool IsConditioned { get; set; } = true;

    /// <summary>
    /// Members in units of the first guess, on (cycle, member, station, lead). Features are on (cycle, station, lead, feature), stations on (station),
    /// and noise on (cycle, member, station, lead, channel). With <paramref name="balances"/>, the mixed noise has exactly unit moments over the members.
    /// </summary>
    public Tensor Generate(Tensor features, Tensor stations, Tensor noise, bool balances = false)
    {
        static Tensor Mixed(Tensor noise, Tensor logShares) => (noise * (logShares.exp() * (2 * logShares).exp().sum(-1, keepdim: true).rsqrt())).sum(-1, keepdim: true);
        if (!IsConditioned)
        {
            return Mixed(noise, 4 * _mix.Value).squeeze(-1);
        }

        Tensor hidden = _input.Forward(features.unsqueeze(0)) + 0.3 * _station.Forward(stations.unsqueeze(0)).view(1, 1, stations.shape[0], 1, -1);
        Tensor[] parts = _condition.Forward(nn.functional.silu(hidden)).transpose(0, 1).split([1, 1, NoiseFields.Channels, Inner], -1);
        // The factors slow down the parts that could fit the weather.
        Tensor z = Mixed(noise, 0.5 * parts[2] + 4 * _mix.Value);
        z = balances && z - z.mean([1], keepdim: true) is var centred ? centred * (centred.square().mean([1], keepdim: true) + 1e-9).rsqrt() : z;
        Tensor bent = _output.Forward((_bend.Forward(z.unsqueeze(0)) + parts[3]).tanh()).squeeze(0);
        return (0.15 * parts[0] + (0.3 * parts[1]).exp() * (z + 0.3 * bent)).squeeze(-1);
    }

    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        (int stations, int leads, int members) = (input.Data.Domain.Count, input.Data.Leads.Count, input.Members);
        if ((long)stations * leads * members > MostValues)
        {
            throw new InputException($"{members} scenarios at {stations:N0} points and {leads} leads are past the limit of {MostValues:N0} values. Ask for fewer members, points or leads.");
        }

        (ScenarioCases cases, float[][] values) = (Inputs.Read(input), [.. Enumerable.Range(0, leads).Select(_ => new float[members * stations])]);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable quiet = no_grad();
        using var random = new Generator((ulong)input.Seed);
        (Tensor memory, Tensor basis, Tensor features) = (NoiseFields.Memory(input.Data.Leads), NoiseFields.Basis(input.Data.Domain), tensor(cases.Features, [1, stations, leads, Inputs.Count]));
        Tensor amplitudes = NoiseFields.Amplitudes((members + 1) / 2, memory, random);
        for (int first = 0, chunk = Math.Max(ValuesInChunk / leads / members, 1); first < stations; first += chunk)
        {
            using DisposeScope inner = NewDisposeScope();
            int count = Math.Min(chunk, stations - first);

            // Noise comes in mirrored pairs, so that a few members still centre on the distribution.
            Tensor half = NoiseFields.At(amplitudes, basis.narrow(1, first, count), memory, random), noise = stack([half, -half], 1).flatten(0, 1).narrow(0, 0, members).unsqueeze(0);
            Tensor known = tensor([.. input.TrainedPoints.Slice(first, count).ToArray().Select(point => point + 1L)]);
            float[] drawn = Generate(features.narrow(1, first, count).to(Parameters.Device), known.to(Parameters.Device), noise.to(Parameters.Device), balances: members >= 6).ToFloats();
            for (int at = 0; at < drawn.Length; at++)
            {
                (int member, int station, int lead) = (at / (count * leads), first + at / leads % count, at % leads);
                values[lead][member * stations + station] = Inputs.Scale.Back(cases.Locations[station * leads + lead] + cases.Scales[station * leads + lead] * drawn[at]);
            }
        }

        return [.. values.Select(lead => new MemberForecast(lead, members))];
    }

    public void Save(Weights weights)
    {
        Inputs.Save(weights);
        Parameters.Save(weights);
    }

    public void Dispose() => Parameters.Dispose();
}
