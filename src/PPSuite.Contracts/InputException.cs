namespace PPSuite.Contracts;

/// <summary>The user's input or settings are at fault. The message says what was found and what to do.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
