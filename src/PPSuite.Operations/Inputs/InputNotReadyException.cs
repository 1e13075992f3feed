namespace PPSuite.Operations.Inputs;

/// <summary>A cycle's input is not all there yet. Trying again later may succeed.</summary>
internal sealed class InputNotReadyException(string message, bool isGrowing = false) : Exception(message)
{
    /// <summary>True where a file was still being written, so that time alone may cure it.</summary>
    public bool IsGrowing => isGrowing;
}
