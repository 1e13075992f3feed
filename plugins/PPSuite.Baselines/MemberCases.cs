namespace PPSuite.Baselines;

/// <summary>The cases of one point and lead. Each has the members that are there, sorted.</summary>
internal sealed class MemberCases : List<(float Observed, float Mean, float Deviation, float[] Members)>
{
    public static MemberCases[] Read(ITrainingData data, int lead, PointRange points)
    {
        var all = new MemberCases[points.Count];
        Parallel.For(0, points.Count, i => all[i] = ReadPoint(data, lead, points[i]));
        return all;
    }

    private static MemberCases ReadPoint(ITrainingData data, int lead, int point)
    {
        var cases = new MemberCases();
        var buffer = new float[data.Members(0)];
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            float observed = data.Truth(cycle, lead)[point];
            if (float.IsNaN(observed))
            {
                continue;
            }

            RunningMoments moments = default;
            for (int member = 0; member < buffer.Length; member++)
            {
                float value = data.Field(cycle, lead, 0, member)[point];
                if (!float.IsNaN(value))
                {
                    buffer[moments.Count] = value;
                    moments.Add(value);
                }
            }

            if (moments.Count > 0)
            {
                float[] members = buffer[..(int)moments.Count];
                Array.Sort(members);
                cases.Add((observed, (float)moments.Mean, (float)moments.Deviation, members));
            }
        }

        return cases;
    }
}
