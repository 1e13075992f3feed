using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Terminal;

/// <summary>
/// Where --out goes. For "-" the product is a scratch file, which is printed once it is whole, so that a failure prints
/// no part of a table.
/// </summary>
internal sealed class Printout(Verb verb, Option<string> option)
{
    private string? _scratch;

    public bool IsPrinted => verb.Get(option) == "-";

    public string Path
    {
        get
        {
            if (!IsPrinted)
            {
                return verb.Get(option)!;
            }

            if (verb.TypedValues("--shard").Length + verb.TypedValues("--on").Length > 0)
            {
                throw new InputException("Shards are joined in a file, so they cannot have --out -. Name a file.");
            }

            return _scratch ??= System.IO.Path.Join(Scratch.NewPath(), "standard output.csv");
        }
    }

    public void SayWritten(IReporter reporter)
    {
        if (!IsPrinted)
        {
            reporter.Info($"Wrote {Path}.");
        }
    }

    /// <summary>The notes that would lie beside the file go to standard error.</summary>
    public void Finish(Session session)
    {
        if (!File.Exists(_scratch))
        {
            return;
        }

        Array.ForEach(ProductNotes.Of(_scratch), session.Reporter.Info);
        using StreamReader table = File.OpenText(_scratch);
        var block = new char[1 << 16];
        for (int length = table.Read(block); length > 0; length = table.Read(block))
        {
            session.Output.Write(block, 0, length);
        }
    }
}
