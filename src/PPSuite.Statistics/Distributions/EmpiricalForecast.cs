namespace PPSuite.Statistics;

/// <summary>
/// Members read as a distribution. The i-th of n sorted members is the quantile at (i - 1/2) / n. Missing members are
/// left out.
/// </summary>
public sealed class EmpiricalForecast(MemberForecast members) : DistributionForecast(members.Points)
{
    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        var buffer = new float[members.Members];
        for (int index = 0; index * levels.Length < into.Length; index++)
        {
            Span<float> sorted = Present(firstPoint + index, buffer);
            sorted.Sort();
            for (int i = 0; i < levels.Length; i++)
            {
                into[index * levels.Length + i] = Quantile(sorted, levels[i]);
            }
        }
    }

    public override double Cdf(int point, double value)
    {
        int present = 0;
        int below = 0;
        for (int member = 0; member < members.Members; member++)
        {
            float x = members.Member(member)[point];
            present += float.IsNaN(x) ? 0 : 1;
            below += x <= (float)value ? 1 : 0;
        }

        return (double)below / present;
    }

    public override void Moments(int firstPoint, Span<float> means, Span<float> deviations)
    {
        var buffer = new float[members.Members];
        for (int i = 0; i < means.Length; i++)
        {
            (double mean, double variance) = Scores.MeanAndVariance(Present(firstPoint + i, buffer));
            means[i] = (float)mean;
            deviations[i] = (float)Math.Sqrt(variance);
        }
    }

    internal static float Quantile(ReadOnlySpan<float> sorted, double level)
    {
        if (sorted.IsEmpty)
        {
            return float.NaN;
        }

        double position = Math.Clamp(level * sorted.Length - 0.5, 0, sorted.Length - 1);
        int low = (int)position;
        int high = Math.Min(low + 1, sorted.Length - 1);
        return (float)(sorted[low] + (position - low) * (sorted[high] - sorted[low]));
    }

    /// <summary>The members that have a value at a point, in <paramref name="buffer"/>.</summary>
    internal Span<float> Present(int point, Span<float> buffer)
    {
        int count = 0;
        for (int member = 0; member < members.Members; member++)
        {
            buffer[count] = members.Member(member)[point];
            count += float.IsNaN(buffer[count]) ? 0 : 1;
        }

        return buffer[..count];
    }
}
