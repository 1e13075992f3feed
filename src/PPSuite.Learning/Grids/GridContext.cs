namespace PPSuite.Learning;

/// <summary>
/// What a gridded backbone is built from. <c>Preset</c> is "default" or the name of a published setting.
/// </summary>
public sealed record GridContext(
    ParameterSet Parameters,
    GridShape Shape,
    Recipe Recipe,
    OptionValues Options,
    string Preset
);
