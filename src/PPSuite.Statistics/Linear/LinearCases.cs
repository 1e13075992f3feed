namespace PPSuite.Statistics;

/// <summary>
/// One value a point, on the working scale. <c>Inputs</c> are the standardised varying regressors, on (input, point).
/// </summary>
internal sealed record LinearCases(
    float[] RawMeans,
    float[] Locations,
    float[] Scales,
    float[][] Inputs,
    float[] PastBias
);
