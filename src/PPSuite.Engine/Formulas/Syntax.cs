namespace PPSuite.Engine.Formulas;

/// <summary>
/// A part of a formula as it was written. It spans the characters from <c>Start</c> up to <c>End</c>.
/// </summary>
internal abstract record Syntax(int Start, int End)
{
    /// <summary>Where a mistake in it is shown.</summary>
    public int Caret { get; init; } = Start;

    /// <summary>How many operations lie between it and its deepest value.</summary>
    public int Depth { get; init; }
}

/// <summary>A number. Its units are empty where none were written.</summary>
internal sealed record NumberSyntax(int Start, int End, double Value, string Units) : Syntax(Start, End);

internal sealed record NameSyntax(int Start, int End, string Name) : Syntax(Start, End);

/// <summary>An argument that is taken as it stands, such as a station's id, a path or a time zone.</summary>
internal sealed record TextSyntax(int Start, int End, string Text) : Syntax(Start, End);

/// <summary>A function with its arguments. An operator is a function too, under its own sign.</summary>
internal sealed record CallSyntax(int Start, int End, string Function, Syntax[] Arguments) : Syntax(Start, End);
