using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Derived;

/// <summary>
/// The height of each point, as a variable that formulas can use. Where it is not known, it is the weather model's, or
/// else zero.
/// </summary>
internal sealed class PointHeights(VariableLayout layout, float[] heights, int unknown) : Derivation(layout)
{
    private float[]? _inEachMember;

    public override IEnumerable<Note> Notes => unknown > 0 ? [new UnknownElevations(unknown)] : [];

    private int Members { get; init; }

    public static PointHeights Of(string name, Layout stream)
    {
        float[] heights =
        [
            .. stream
                .Domain.Elevations.ToArray()
                .Zip(stream.Domain.Orography.ToArray(), (own, model) => float.IsNaN(own) ? model : own),
        ];
        VariableLayout everywhen = stream.Variables[0] with { Times = TimeAxis.Of(stream.Leads, length: null) };
        return new(
            Unlisted(everywhen, name, "m", FormulaBook.Elevation),
            Array.ConvertAll(heights, height => float.IsNaN(height) ? 0 : height),
            stream.KnowsPoints ? heights.Count(float.IsNaN) : 0
        )
        {
            Members = stream.Members.Length,
        };
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members) =>
        _inEachMember ??= [.. Enumerable.Repeat(heights, Members).SelectMany(field => field)];
}
