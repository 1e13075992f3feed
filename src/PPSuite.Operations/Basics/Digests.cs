using System.Security.Cryptography;
using System.Text;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.Basics;

/// <summary>
/// Digests are stored in the ledger and the archive. If the text of a part changes, all that it vouches for looks out
/// of date.
/// </summary>
internal static class Digests
{
    private const int Digits = 32;

    public static string Of(params IEnumerable<object?> parts) =>
        ModelFile.Hash(Encoding.UTF8.GetBytes(string.Join('\n', parts)))[..Digits];

    /// <summary>
    /// The whole SHA-256 of a file's bytes. Of a Zarr store, it is that of its files' names and digests.
    /// </summary>
    public static string OfFile(string path)
    {
        if (Directory.Exists(path))
        {
            IEnumerable<string> lines = WrittenPath
                .FilesIn(path)
                .Select(file => $"{OfFile(Path.Join(path, file))}  {file}\n");
            return ModelFile.Hash(Encoding.UTF8.GetBytes(string.Concat(lines)));
        }

        using FileStream stream = File.OpenRead(path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }
}
