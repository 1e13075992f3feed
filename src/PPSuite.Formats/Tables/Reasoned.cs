namespace PPSuite.Formats.Tables;

/// <summary>A part of a table's <see cref="Dialect"/>, and how it was settled.</summary>
internal sealed record Reasoned<T>(T Value, string Why);

/// <summary>The same in words, as <c>inspect</c> shows it.</summary>
internal sealed record DialectPart(string Name, string Value, string Why);
