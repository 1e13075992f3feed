namespace PPSuite.Engine.Training;

/// <summary>
/// Cuts a record into two halves of alternating blocks of days. A model of one half forecasts the other, so every day
/// is forecast by a model that never saw it.
/// </summary>
internal readonly record struct HeldOutDays(int DaysInBlock)
{
    public const int Halves = 2;

    /// <summary>
    /// Errors last for days, so blocks are long. With longer ones, the halves would differ in season.
    /// </summary>
    private const int MostDaysInBlock = 14;
    private const int FewestBlocks = 8;

    /// <summary>For sources of which the shortest record has so many days.</summary>
    public static HeldOutDays For(int days) => new(Math.Clamp(days / FewestBlocks, 1, MostDaysInBlock));

    public int HalfOf(DateTime cycle) => DateOnly.FromDateTime(cycle).DayNumber / DaysInBlock % Halves;
}
