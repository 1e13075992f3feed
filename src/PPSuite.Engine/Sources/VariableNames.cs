using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Sources;

/// <summary>From the names that users type to those that models and products use.</summary>
internal static class VariableNames
{
    /// <summary>The variables that need a model. A direction is modelled through its components.</summary>
    public static string[] Modelled(IEnumerable<string> asked, VariableTable table) =>
        [
            .. asked
                .SelectMany(name => table.Parse(name)?.Variable is { IsAngle: true } angle ? angle.Components : [name])
                .DistinctBy(name => NameOf(name, table)),
        ];

    public static string NameOf(string selector, VariableTable table) => table.Parse(selector)?.ToString() ?? selector;
}
