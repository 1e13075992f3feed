namespace PPSuite.Tests;

/// <summary>
/// <c>[Trait(Slow.Key, Slow.Value)]</c> marks a test that takes seconds. The quick command leaves it out.
/// </summary>
public static class Slow
{
    public const string Key = "Speed";
    public const string Value = "Slow";
}
