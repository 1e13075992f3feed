namespace PPSuite.Contracts;

/// <summary>Other data, seen with some changes. It forwards all that a subclass does not override.</summary>
public abstract class DataView(IForecastData inner) : ITrainingData
{
    public virtual Domain Domain => inner.Domain;

    public virtual IReadOnlyList<DateTime> Cycles => inner.Cycles;

    public virtual IReadOnlyList<TimeSpan> Leads => inner.Leads;

    public virtual int Variables => inner.Variables;

    protected IForecastData Inner => inner;

    public virtual int Members(int variable) => inner.Members(variable);

    public virtual ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
        inner.Field(cycle, lead, variable, member);

    /// <exception cref="InvalidOperationException">The view is of forecasts that have no observations.</exception>
    public virtual ReadOnlySpan<float> Truth(int cycle, int lead)
    {
        if (inner is not ITrainingData observed)
        {
            throw new InvalidOperationException("Only training data has observations.");
        }

        return observed.Truth(cycle, lead);
    }
}
