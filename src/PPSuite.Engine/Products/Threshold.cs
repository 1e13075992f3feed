using System.Globalization;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Products;

/// <summary>A threshold in a product's units. <c>Variable</c> is its prefix, which may be empty.</summary>
internal sealed record Threshold(string Variable, double Value, bool IsBelow)
{
    /// <summary>A number, or one after &lt; or "below" for the chance of a lower value.</summary>
    public static Threshold Parse(string text, string variable = "")
    {
        string number = text.StartsWith("below", StringComparison.Ordinal)
            ? text["below".Length..].TrimStart(':', ' ')
            : text.TrimStart('<', '>');
        if (
            !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value)
        )
        {
            throw new InputException(
                $"{Text.Quote(text)} is not a number. Give thresholds as in 0,25, or as below:0 for the chance of less."
            );
        }

        return new(variable, value, IsBelow: text[0] is '<' or 'b');
    }

    /// <summary><paramref name="texts"/> are by variable, or under "".</summary>
    public static Threshold[] ParseAll(Dictionary<string, string[]> texts) =>
        [.. texts.SelectMany(each => each.Value, (each, text) => Parse(text, each.Key))];
}
