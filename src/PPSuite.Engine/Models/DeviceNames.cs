namespace PPSuite.Engine.Models;

internal static class DeviceNames
{
    private const string Numbered = "cuda:";

    /// <summary>True for auto, cpu, cuda and cuda:N. It does not ask whether the device is there.</summary>
    public static bool IsKnown(string name) =>
        name is "auto" or "cpu" or "cuda"
        || (name.StartsWith(Numbered, StringComparison.Ordinal) && uint.TryParse(name.AsSpan(Numbered.Length), out _));
}
