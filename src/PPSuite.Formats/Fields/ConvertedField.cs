using System.Numerics.Tensors;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>A field in the units in which it is held, checked against what is physically possible.</summary>
internal sealed class ConvertedField(
    Field inner,
    Conversion conversion,
    Variable? plausible,
    Action<string> warn,
    double[]? labels = null
) : Field(inner.Type, inner.Time, inner.Geometry, labels ?? inner.Labels)
{
    private const double MostShareImpossible = 0.3;

    // Anything larger is a fill value.
    private const double LargestStored = 1e19;

    public override string Source => inner.Source;

    public override double Precision => inner.Precision * conversion.Factor;

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        inner.Read(layer, points, into);
        if (IsEmptyExtreme(into))
        {
            warn(
                $"{Source}: {Type.OwnName} is zero everywhere at the start of the run, "
                    + "where there is no extreme yet. It is passed over."
            );
            into.Fill(float.NaN);
        }

        conversion.Apply(into);
        (double least, double most) = plausible is null
            ? (float.MinValue, float.MaxValue)
            : (plausible.Range[0], plausible.Range[1]);
        bool isOutOfRange =
            !into.IsEmpty
            && (TensorPrimitives.MinNumber<float>(into) < least || TensorPrimitives.MaxNumber<float>(into) > most);
        if (isOutOfRange)
        {
            Reject(into, least, most);
        }

        if (plausible is { Statistic: Statistic.Sum, Lower: 0 })
        {
            RaiseToZero(into);
        }
    }

    /// <summary>Weather models that are neural networks give amounts that are slightly negative.</summary>
    private void RaiseToZero(Span<float> amounts)
    {
        const float WorthSaying = -0.01f;
        float least = amounts.IsEmpty ? 0 : TensorPrimitives.MinNumber<float>(amounts);
        if (least < WorthSaying)
        {
            warn($"{Source}: {Type.OwnName} has amounts such as {least:G2} mm. They are taken as zero.");
        }

        if (least < 0)
        {
            TensorPrimitives.Max(amounts, 0, amounts);
        }
    }

    /// <summary>ECMWF's step 0 has extremes that are all zero, and may label them with the first window.</summary>
    private bool IsEmptyExtreme(ReadOnlySpan<float> stored)
    {
        bool isFirstExtreme =
            Type.Statistic is Statistic.Maximum or Statistic.Minimum
            && Time.Lead <= (Time.Window ?? TimeSpan.Zero)
            && Geometry is not StationSet;
        bool isZeroReal =
            plausible is null
            || (plausible.IsPlausible(conversion.Offset) && (conversion.Offset != 0 || Precision > 0));
        return isFirstExtreme && !isZeroReal && !stored.ContainsAnyExcept(0f);
    }

    private void Reject(Span<float> values, double least, double most)
    {
        int present = 0;
        int wrong = 0;
        float example = 0;
        foreach (ref float value in values)
        {
            if (!float.IsNaN(value))
            {
                present++;
            }

            if (value < least || value > most)
            {
                wrong++;
                example = value;
                value = float.NaN;
            }
        }

        // Marks such as -999 are gaps. Other impossible values, if they are many, mean that the units are wrong.
        double stored = (example - conversion.Offset) / conversion.Factor;
        string found =
            $"{Source}: {Type.OwnName} is labelled '{Type.Units}' but has values such as {stored:G6}, "
            + $"which cannot be {plausible?.Title ?? "real"}";
        bool isMark =
            !float.IsFinite(example)
            || Math.Abs(stored) >= LargestStored
            || MissingMarks.IsSentinel(Math.Round(stored, 1));
        if (wrong > MostShareImpossible * present && !isMark)
        {
            throw new InputException(
                $"{found}. State the true units, as in --forecast-units degC or --observation-units degC."
            );
        }

        warn($"{found}. They are taken as missing.");
    }
}
