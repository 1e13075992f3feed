namespace PPSuite.Learning;

/// <summary>What a backbone is built from.</summary>
public sealed record BackboneContext(
    ParameterSet Parameters,
    InputShape Shape,
    Recipe Recipe,
    OptionValues Options,
    bool IsPaper
);
