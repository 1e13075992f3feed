using System.Globalization;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Products;

/// <summary>
/// A threshold in a product's units, and the side of it that counts. <c>Variable</c> is its prefix, which may be empty.
/// </summary>
internal sealed record Threshold(string Variable, double Value, Role Side)
{
    /// <summary>A longer spelling comes before any that it starts with.</summary>
    private static readonly (string Spelling, Role Side)[] Sides =
    [
        (">=", Role.ProbabilityAtLeast),
        ("at-least", Role.ProbabilityAtLeast),
        ("at least", Role.ProbabilityAtLeast),
        ("<=", Role.ProbabilityAtMost),
        ("at-most", Role.ProbabilityAtMost),
        ("at most", Role.ProbabilityAtMost),
        ("<", Role.ProbabilityBelow),
        ("below", Role.ProbabilityBelow),
        (">", Role.ProbabilityAbove),
        ("above", Role.ProbabilityAbove),
        ("", Role.ProbabilityAbove),
    ];

    /// <summary>A number, for the chance of more. A word or a sign before it names another side.</summary>
    public static Threshold Parse(string text, string variable = "")
    {
        (string spelling, Role side) = Sides.First(each => text.StartsWith(each.Spelling, StringComparison.Ordinal));
        string number = text[spelling.Length..].TrimStart(':', ' ');
        if (
            !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value)
        )
        {
            throw new InputException(
                $"{Text.Quote(text)} is not a number. Give thresholds as in 0,25, or as below:0, "
                    + "at-least:1 or at-most:0."
            );
        }

        return new(variable, value, side);
    }

    /// <summary><paramref name="texts"/> are by variable, or under "".</summary>
    public static Threshold[] ParseAll(Dictionary<string, string[]> texts) =>
        [.. texts.SelectMany(each => each.Value, (each, text) => Parse(text, each.Key))];
}
