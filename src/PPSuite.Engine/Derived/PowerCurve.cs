using PPSuite.Engine.Streams;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Each member through a user's curve, straight between its rows. Beyond them the end values hold, but in more wind a
/// turbine has cut out.
/// </summary>
internal sealed class PowerCurve(VariableLayout layout, string input, CurveTable curve, bool cutsOut)
    : Derivation(layout, input)
{
    public static PowerCurve Read(string name, VariableLayout input, string path, ReadOptions options)
    {
        CurveTable curve = CurveTable.Read(path, input.Quantity, options);
        VariableLayout layout = Unlisted(
            input,
            name,
            curve.OutputUnits,
            $"{input.Quantity.Name} through {Path.GetFileName(path)}"
        );
        return new(layout, input.Quantity.Name, curve, cutsOut: input.Quantity.Units == "m s-1");
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members) =>
        members.TryGetValue(input, out float[]? values) ? Array.ConvertAll(values, Through) : null;

    private float Through(float value)
    {
        if (float.IsNaN(value))
        {
            return value;
        }

        if (value > curve.Inputs[^1])
        {
            return cutsOut ? 0 : curve.Outputs[^1];
        }

        int found = Array.BinarySearch(curve.Inputs, value);
        int after = Math.Max(found < 0 ? ~found : found, 1);
        float share = (value - curve.Inputs[after - 1]) / (curve.Inputs[after] - curve.Inputs[after - 1]);
        return float.Lerp(curve.Outputs[after - 1], curve.Outputs[after], Math.Max(share, 0));
    }
}
