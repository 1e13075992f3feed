namespace PPSuite.Statistics;

public enum Family
{
    Normal,
    Logistic,
}
