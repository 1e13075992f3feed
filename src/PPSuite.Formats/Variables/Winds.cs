namespace PPSuite.Formats.Variables;

/// <summary>Between a wind's components and its direction.</summary>
internal static class Winds
{
    /// <summary>A calm has components of zero, and a variable wind has none.</summary>
    public static float Component(float speed, float direction, bool isEastward) =>
        speed == 0 ? 0 : -speed * (isEastward ? float.SinPi(direction / 180) : float.CosPi(direction / 180));

    /// <summary>Where the wind comes from, from 0 up to 360 degrees. A calm has none.</summary>
    public static float Direction(float eastward, float northward) =>
        eastward == 0 && northward == 0 ? float.NaN : (180 * float.Atan2Pi(-eastward, -northward) + 360) % 360;
}
