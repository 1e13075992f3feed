using PPSuite.Formats.Files;

namespace PPSuite.Cli.Options;

internal static class Outputs
{
    /// <summary>Fails before any work is done if the output cannot be written, or would replace an input.</summary>
    public static string Checked(string path, params IEnumerable<string> inputs)
    {
        if (inputs.Any(input => Path.GetFullPath(input) == Path.GetFullPath(path)))
        {
            throw new InputException($"{path} is both an input and the output. Name another file to write.");
        }

        new AtomicFile(path).Dispose();
        AtomicFile.RemoveStale(path);
        return path;
    }
}
