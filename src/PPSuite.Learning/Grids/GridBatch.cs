namespace PPSuite.Learning;

/// <summary>Standardised fields of some samples. What is missing is zero, and flagged as missing.</summary>
public sealed class GridBatch
{
    /// <summary>
    /// On (sample, member, variable, row, column): each member's anomaly from the point's climate. Empty of members for
    /// a method that reads none.
    /// </summary>
    public required Tensor Own { get; init; }

    /// <summary>
    /// On (sample, member, 1, row, column): each member's departure from the ensemble mean, in units of the typical
    /// error.
    /// </summary>
    public required Tensor Departures { get; init; }

    /// <summary>On (sample, member): 1 for a member that is there.</summary>
    public required Tensor Present { get; init; }

    /// <summary>
    /// On (sample, channel, row, column): for each variable, the anomaly of the ensemble mean and the log spread.
    /// </summary>
    public required Tensor Summary { get; init; }

    /// <summary>
    /// On (sample, channel, row, column): whether the point is there, its past bias, position, season, hour and lead,
    /// and each variable's climate.
    /// </summary>
    public required Tensor Fixed { get; init; }

    /// <summary>Where in the domain each sample lies, without the halo.</summary>
    public required IReadOnlyList<Window> Cores { get; init; }

    /// <summary>True where the fields go round the globe.</summary>
    public required bool Wraps { get; init; }

    /// <summary>Set where the model's maps are wanted. A backbone adds them on (row, column).</summary>
    public IDictionary<string, Tensor>? Maps { get; internal set; }

    /// <summary>True where no point is missing, and each sample is all that sums over space are taken over.</summary>
    public bool IsWhole { get; internal set; }

    /// <summary>True for one of several parts of a domain, between which <see cref="Total"/> adds up.</summary>
    public bool IsTile { get; internal set; }

    /// <summary>How many rows lie above the core.</summary>
    public int HaloAbove { get; internal init; }

    internal Func<Tensor, Tensor?> Totals { get; set; } = partial => partial;

    /// <summary>Drops the halo from the last two axes.</summary>
    public Tensor Crop(Tensor x) => x.narrow(-2, HaloAbove, Cores[0].Rows);

    /// <summary>
    /// The sum over the whole domain of something that was summed over this part of it. In tiles it is not known on the
    /// first pass: the result is then null, the backbone must return null, and it is called again.
    /// </summary>
    public Tensor? Total(Tensor partial) => Totals(partial);
}
