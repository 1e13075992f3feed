namespace PPSuite.Learning;

internal sealed record DeviceCases(Tensor Features, Tensor Indices, Tensor Targets, Tensor? Members, Tensor? Present)
{
    /// <summary>
    /// <paramref name="rows"/> are on (network, case). <paramref name="members"/> picks some of the members.
    /// </summary>
    public CaseBatch Batch(Tensor rows, Tensor? members = null)
    {
        Tensor indices = Pick(Indices, rows);

        Tensor? Chosen(Tensor? table)
        {
            if (table is null)
            {
                return null;
            }

            return members is null ? Pick(table, rows) : Pick(table, rows).Along(2, members);
        }

        return new()
        {
            Features = Pick(Features, rows),
            Stations = indices.select(-1, 0),
            Leads = indices.select(-1, 1),
            Members = Chosen(Members),
            Present = Chosen(Present),
        };
    }

    public static Tensor Pick(Tensor table, Tensor rows) =>
        table.Along(0, rows.flatten()).view([.. rows.shape, .. table.shape[1..]]);
}
