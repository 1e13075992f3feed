namespace PPSuite.Contracts;

/// <summary>What is forecast, in the units in which values are held.</summary>
public sealed record Quantity(string Name, string Units)
{
    public double? Lower { get; init; }

    public double? Upper { get; init; }

    /// <summary>True where the lower bound itself is a common value, as zero is for precipitation.</summary>
    public bool HasMassAtLower { get; init; }

    /// <summary>Holds a value within the bounds. NaN stays NaN.</summary>
    public float Clip(float value)
    {
        if (value < Lower)
        {
            return (float)Lower;
        }

        return value > Upper ? (float)Upper : value;
    }
}
