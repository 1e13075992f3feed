namespace PPSuite.Learning;

/// <summary>The first guess and the inputs of one lead of one cycle, at some points. <c>Members</c> is on (point, member, variable).</summary>
internal sealed record LeadCases(int TrainedLead, DateTime Valid, LinearCases Linear, float[] Locations, float[] Scales, float[] Members);

/// <summary>The features that all station networks share.</summary>
internal sealed class CaseFeatures
{
    public const int SharedCount = 9;
    private const int FixedDynamic = 6;

    private readonly ModelSetup _setup;
    private readonly LinearCalibration _linear;
    private readonly LinearSpecification _specification;
    private readonly bool _readsMembers, _startsRaw;
    private readonly RunningMoments[] _places = new RunningMoments[5];

    public CaseFeatures(ModelSetup setup, LinearCalibration linear, LinearSpecification specification, bool readsMembers, bool startsRaw)
    {
        (_setup, _linear, _specification, _readsMembers, _startsRaw) = (setup, linear, specification, readsMembers, startsRaw);
        for (int point = 0; point < setup.Domain.Count; point++)
        {
            foreach ((int index, double value) in Place(setup.Domain, point).Index())
            {
                _places[index].Add(value);
            }
        }
    }

    public int DynamicCount => FixedDynamic + _linear.Regressors.Varying;

    public int MemberVariables => _readsMembers ? 1 + _setup.Predictors.Count : 0;

    public float Unit => _linear.Regressors.Unit;

    public WorkingScale Scale => _specification.Scale;

    public LeadCases Read(PredictionInput input, int lead, int? fold)
    {
        (IForecastData data, int points) = (input.Data, input.Data.Domain.Count);
        LinearCases linear = _linear.Evaluate(input, lead, new(0, points), fold);
        float[] scales = [.. linear.Scales.Select(scale => scale * _specification.Family.NormalScale())];
        var members = new float[checked(points * data.Members(0) * MemberVariables)];
        for (int variable = 0; variable < MemberVariables; variable++)
        {
            WorkingScale scale = variable == 0 ? Scale : WorkingScale.For(_setup.Predictors[variable - 1]);
            float[] means = variable == 0 ? linear.RawMeans : EnsembleSummary.Of(data, input.Cycle, lead, variable, scale, new(0, points)).Means;
            float unit = variable == 0 ? Unit : _linear.Regressors.Divisor(variable + 1) / 2;
            for (int member = 0; member < data.Members(variable); member++)
            {
                ReadOnlySpan<float> field = data.Field(input.Cycle, lead, variable, member);
                for (int point = 0; point < points; point++)
                {
                    // Only the quantity's own gap marks a member as missing.
                    float away = Math.Clamp((scale.Forward(field[point]) - means[point]) / unit, -10, 10);
                    members[(point * data.Members(0) + member) * MemberVariables + variable] = variable > 0 && float.IsNaN(away) ? 0 : away;
                }
            }
        }

        return new(input.TrainedLeads[lead], data.Cycles[input.Cycle] + data.Leads[lead], linear, _startsRaw ? linear.RawMeans : linear.Locations, scales, members);
    }

    /// <summary>Leaves zeros where the lead is missing at the point.</summary>
    public void Dynamic(LeadCases? lead, int point, Span<float> into)
    {
        if (lead is null || float.IsNaN(lead.Locations[point]))
        {
            return;
        }

        (LinearCases linear, float location) = (lead.Linear, lead.Locations[point]);
        (into[0], into[1], into[2]) = (_linear.Regressors.Standardise(0, location), MathF.Log(lead.Scales[point] / Unit), 1);
        (into[3], into[4]) = ((linear.Locations[point] - linear.RawMeans[point]) / Unit, linear.PastBias[point]);
        into[5] = MathF.Tanh((Scale.Lower - location) / lead.Scales[point] / 2) + 1;
        for (int input = 0; input < linear.Inputs.Length; input++)
        {
            into[FixedDynamic + input] = linear.Inputs[input][point];
        }

        foreach (ref float value in into)
        {
            value = Math.Clamp(value, -6, 6);
        }
    }

    public void Time(DateTime valid, Span<float> into)
    {
        (into[0], into[1]) = _linear.Regressors.HasSeason ? Calendar.Season(valid) : (0, 0);
        (into[2], into[3]) = Calendar.Hour(valid);
    }

    /// <summary>Position and heights for each point, held within what training saw.</summary>
    public float[][] Places(Domain domain) => [.. Enumerable.Range(0, domain.Count).Select(point => Place(domain, point).Zip(_places, (value, seen) =>
        double.IsNaN(value) || seen.Deviation == 0 ? 0 : (float)((Math.Clamp(value, seen.Least, seen.Most) - seen.Mean) / seen.Divisor)).ToArray())];

    private static double[] Place(Domain domain, int point)
    {
        (double z, double ring) = Math.SinCos(double.DegreesToRadians(domain.Latitudes.Span[point]));
        (double y, double x) = Math.SinCos(double.DegreesToRadians(domain.Longitudes.Span[point]));
        return [ring * x, ring * y, z, domain.Elevations.Span[point], domain.Elevations.Span[point] - domain.Orography.Span[point]];
    }
}
