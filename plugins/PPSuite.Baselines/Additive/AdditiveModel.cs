namespace PPSuite.Baselines.Additive;

/// <summary>A first guess, and the terms that shift it in units of its scale and that stretch it.</summary>
internal sealed class AdditiveModel(
    FirstGuess guess,
    FeatureScaling scaling,
    Dictionary<Term, float> ofLocation,
    Dictionary<Term, float> ofLogScale
) : IModel
{
    private const float MostLogFactor = 2;
    private const int PointsAtOnce = 4096;

    // A term's shape, its feature, its other number, and its coefficient.
    private const int NumbersOfTerm = 4;

    public static AdditiveModel Load(FirstGuess guess, Weights weights)
    {
        Dictionary<Term, float> Terms(string name) =>
            weights[name]
                .Chunk(NumbersOfTerm)
                .ToDictionary(row => new Term((Shape)row[0], (int)row[1], (int)row[2]), row => row[3]);

        return new(
            guess,
            new(weights["gam.means"], weights["gam.divisors"]),
            Terms("gam.location"),
            Terms("gam.log_scale")
        );
    }

    public static (float Location, float Scale) Corrected(GuessedCases cases, int row, float shift, float logFactor) =>
        (
            cases.Locations[row] + cases.Scales[row] * shift,
            cases.Scales[row] * MathF.Exp(Math.Clamp(logFactor, -MostLogFactor, MostLogFactor))
        );

    public IEnumerable<Forecast> Predict(PredictionInput input) => input.EachLead(lead => Predict(input, lead));

    public void Save(Weights weights)
    {
        static float[] Rows(Dictionary<Term, float> terms) =>
            [
                .. terms.SelectMany(each =>
                    new[] { (float)each.Key.Shape, each.Key.Feature, each.Key.Other, each.Value }
                ),
            ];

        guess.Save(weights);
        weights.Add("gam.means", scaling.Means);
        weights.Add("gam.divisors", scaling.Divisors);
        weights.Add("gam.location", Rows(ofLocation));
        weights.Add("gam.log_scale", Rows(ofLogScale));
    }

    private static float Sum(Dictionary<Term, float> terms, ReadOnlySpan<float> features)
    {
        float sum = 0;
        foreach ((Term term, float coefficient) in terms)
        {
            sum += coefficient * term.At(features);
        }

        return sum;
    }

    private LocationScaleForecast Predict(PredictionInput input, int lead)
    {
        int points = input.Data.Domain.Count;
        var locations = new float[points];
        var scales = new float[points];
        var features = new float[guess.Features];
        for (int first = 0; first < points; first += PointsAtOnce)
        {
            GuessedCases cases = guess.Read(input, lead, new(first, Math.Min(PointsAtOnce, points - first)));
            for (int row = 0; row < cases.Locations.Length; row++)
            {
                for (int feature = 0; feature < features.Length; feature++)
                {
                    features[feature] = scaling.Apply(feature, cases.Features[row * features.Length + feature]);
                }

                (locations[first + row], scales[first + row]) = Corrected(
                    cases,
                    row,
                    Sum(ofLocation, features),
                    Sum(ofLogScale, features)
                );
            }
        }

        LinearSpecification specification = guess.Specification;
        return new(specification.Scale, specification.Family, specification.Bounding, locations, scales);
    }
}
