using MathNet.Numerics;

namespace PPSuite.Statistics;

public enum Family
{
    Normal,
    Logistic,
}
