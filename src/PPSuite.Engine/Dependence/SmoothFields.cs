namespace PPSuite.Engine.Dependence;

internal static class SmoothFields
{
    /// <summary>From here on, waves cost less.</summary>
    private const int MostPointsDrawnDirectly = 200;

    public static ISmoothFields At(Positions positions, ErrorShape shape, int members) =>
        positions.Count <= MostPointsDrawnDirectly
            ? new DirectFields(shape, positions, members)
            : new WaveFields(shape, positions, members);
}
