using System.Globalization;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Products;

/// <summary>Percentiles as users write them: 50, 1..99 or 5..95/5.</summary>
internal static class PercentileRange
{
    public const int MostInRange = 1000;

    public static double[] Parse(string text)
    {
        // In decimals, a tenth added ten times is one.
        static decimal? NumberIn(string part) =>
            decimal.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number)
                ? number
                : null;

        string[] range = text.Split('/', 2);
        decimal?[] ends = Array.ConvertAll(range[0].Split(".."), NumberIn);
        decimal? step = range is [_, var given] ? NumberIn(given) : 1;
        bool isWhole = ends is [not null, not null] || (ends is [not null] && range.Length == 1);
        if (!isWhole || step is not > 0 || ends[^1] < ends[0] || text.Contains("..."))
        {
            throw new InputException(
                $"{Text.Quote(text)} is not a number or a range. Give percentiles as in 10,50,90, "
                    + "or as 1..99 or 5..95/5."
            );
        }

        (decimal first, decimal last) = (ends[0]!.Value, ends[^1]!.Value);
        if (first <= 0 || last >= 100)
        {
            throw new InputException(
                $"There is no percentile {(first <= 0 ? first : last)}. Percentiles lie between 0 and 100, "
                    + "as in 10,50,90."
            );
        }

        if ((last - first) / MostInRange >= step)
        {
            throw new InputException(
                $"{Text.Quote(text)} is over the limit of {MostInRange:N0} percentiles. Take a longer step."
            );
        }

        return
        [
            .. Enumerable
                .Range(0, (int)((last - first) / step.Value) + 1)
                .Select(index => (double)(first + index * step.Value)),
        ];
    }
}
