namespace PPSuite.Statistics;

/// <summary>Coefficients of a kind are shrunk alike.</summary>
internal enum Term
{
    Intercept,
    Ensemble,
    Harmonic,
    Predictor,
    Place,
    Unused,
}
