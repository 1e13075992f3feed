namespace PPSuite.Learning;

/// <summary>Cases in rows, gathered in memory and then put on a device.</summary>
internal sealed class CaseTable(CaseFeatures features, InputShape shape, int members, int capacity)
{
    private const int TargetParts = 3;

    private readonly float[] _features = new float[checked(capacity * shape.Features)];
    private readonly float[] _members = new float[checked(capacity * members * shape.Span * shape.MemberVariables)];
    private readonly float[] _present = new float[shape.MemberVariables > 0 ? capacity * members : 0];
    private readonly float[] _targets = new float[capacity * TargetParts * shape.Span];
    private readonly long[] _indices = new long[2 * capacity];

    public int Rows { get; private set; }

    /// <summary><paramref name="span"/> has an entry for each lead of the row, null where the input lacks it. <paramref name="observed"/> is empty in applying.</summary>
    public void Add(ReadOnlySpan<LeadCases?> span, DateTime valid, int point, int trainedPoint, float[] place, ReadOnlySpan<float> observed)
    {
        Span<float> row = _features.AsSpan(Rows * shape.Features, shape.Features);
        int variables = shape.MemberVariables;
        for (int slot = 0; slot < span.Length; slot++)
        {
            features.Dynamic(span[slot], point, row.Slice(slot * shape.Dynamic, shape.Dynamic));
            for (int member = 0; member < members && variables > 0; member++)
            {
                Span<float> into = _members.AsSpan(((Rows * members + member) * span.Length + slot) * variables, variables);
                if (span[slot]?.Members is { } values && !float.IsNaN(values[(point * members + member) * variables]))
                {
                    values.AsSpan((point * members + member) * variables, variables).CopyTo(into);
                    _present[Rows * members + member] = 1;
                }
            }

            // The observation, the bound and the weight. A gap keeps a weight of zero, and so is masked.
            Span<float> target = _targets.AsSpan((Rows * span.Length + slot) * TargetParts, TargetParts);
            target[1] = -1;
            if (span[slot] is { } lead && !observed.IsEmpty && (features.Scale.Forward(observed[slot]) - lead.Locations[point]) / lead.Scales[point] is var standard && !float.IsNaN(standard))
            {
                (target[0], target[1], target[2]) = (standard, MathF.Max((features.Scale.Lower - lead.Locations[point]) / lead.Scales[point], MathF.Min(standard, 0) - 100), lead.Scales[point] / features.Unit);
            }
        }

        features.Time(valid, row[^shape.Shared..]);
        place.CopyTo(row[^place.Length..]);
        (_indices[2 * Rows], _indices[2 * Rows + 1]) = (trainedPoint + 1, span.Length == 1 ? span[0]!.TrainedLead : 0);
        Rows++;
    }

    /// <summary>The tensors belong to the caller's dispose scope.</summary>
    public DeviceCases To(Device device) => new(
        tensor(_features, [capacity, shape.Features]).to(device), tensor(_indices, [capacity, 2]).to(device), tensor(_targets, [capacity, shape.Span, TargetParts]).to(device),
        shape.MemberVariables == 0 ? null : tensor(_members, [capacity, members, shape.Span * shape.MemberVariables]).to(device),
        shape.MemberVariables == 0 ? null : tensor(_present, [capacity, members, 1]).to(device));
}

internal sealed record DeviceCases(Tensor Features, Tensor Indices, Tensor Targets, Tensor? Members, Tensor? Present)
{
    /// <summary><paramref name="rows"/> are on (network, case). <paramref name="members"/> picks some of the members.</summary>
    public CaseBatch Batch(Tensor rows, Tensor? members = null)
    {
        Tensor indices = Pick(Indices, rows);
        Tensor? Chosen(Tensor? table) => table is null ? null : members is null ? Pick(table, rows) : Pick(table, rows).Along(2, members);
        return new()
        {
            Features = Pick(Features, rows),
            Stations = indices.select(-1, 0),
            Leads = indices.select(-1, 1),
            Members = Chosen(Members),
            Present = Chosen(Present),
        };
    }

    public static Tensor Pick(Tensor table, Tensor rows) => table.Along(0, rows.flatten()).view([.. rows.shape, .. table.shape[1..]]);
}
