namespace PPSuite.Formats.Files;

/// <summary>The cause of an <see cref="InputException"/> that says the files do not have a variable at all.</summary>
internal sealed class MissingVariableException : Exception;

/// <summary>The cause of an <see cref="InputException"/> that says a file is of no kind that is read.</summary>
internal sealed class UnknownFormatException : Exception;
