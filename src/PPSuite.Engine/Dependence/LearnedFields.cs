using PPSuite.Engine.Streams;

namespace PPSuite.Engine.Dependence;

/// <summary>Draws of a model's errors with its <see cref="LearnedDependence"/>, for some variables together.</summary>
internal sealed class LearnedFields
{
    private readonly string[] _names;
    private readonly Dictionary<string, double> _correlations;
    private readonly VariableFields[] _variables;
    private readonly int _members;
    private readonly bool _hasStations;
    private readonly int _patterns;
    private JointFields _smooth = null!;
    private BalancedDraws _draws = null!;

    /// <summary>How much of each pattern each member has, on (member, pattern).</summary>
    private readonly float[] _amounts;

    /// <param name="learned">The model's.</param>
    /// <param name="layout">It has the points, and the model.</param>
    /// <param name="variables">Each must be among those that were learned.</param>
    /// <param name="members">How many to draw.</param>
    /// <param name="followsRaw">True where the raw members' anomalies will be mixed in.</param>
    public LearnedFields(
        LearnedDependence learned,
        Layout layout,
        VariableLayout[] variables,
        int members,
        bool followsRaw
    )
    {
        _names = [.. variables.Select(variable => variable.Name)];
        _correlations = ErrorCorrelations.Of(layout.Model!) ?? [];
        _members = members;
        _hasStations = !layout.IsGridded;
        _patterns = _hasStations ? learned.Patterns : 0;
        _amounts = new float[members * _patterns];
        _variables = Array.ConvertAll(variables, variable => new VariableFields(
            learned,
            layout,
            variable.Name,
            members,
            followsRaw && variable.RawMembers.Length > 1
        ));
    }

    public void BeginCycle(int seed)
    {
        _draws = new(_members, seed);
        for (int pattern = 0; pattern < _patterns; pattern++)
        {
            ReadOnlySpan<float> row = _draws.Next();
            for (int member = 0; member < _members; member++)
            {
                _amounts[member * _patterns + pattern] = row[member];
            }
        }

        Array.ForEach(_variables, variable => variable.Smooth.BeginCycle(_draws));
        _smooth = new(_names, _correlations, [.. _variables.Select(variable => variable.Smooth)]);
    }

    /// <summary>On (variable, member, point). The next call overwrites them.</summary>
    public float[][] Next(TimeSpan lead)
    {
        float[][] fields = _smooth.Next(lead);
        foreach ((VariableFields variable, float[] field) in _variables.Zip(fields))
        {
            variable.AddPatterns(field, lead, _amounts, _draws);
        }

        return fields;
    }

    /// <inheritdoc cref="IFields.Pass"/>
    public void Pass(TimeSpan lead)
    {
        // Patterns take draws too. They are only at stations, where the fields cost little.
        if (_hasStations)
        {
            Next(lead);
            return;
        }

        Array.ForEach(_variables, variable => variable.Smooth.Pass(lead));
    }

    public double RawShare(int variable, TimeSpan lead) => _variables[variable].RawShare(lead);
}
