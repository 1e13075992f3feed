using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>A file that could not be used, as it then was. <c>Bytes</c> is null where it was missing.</summary>
internal sealed record BadFile(string Problem, long? Bytes, DateTime? Modified);

/// <summary>
/// A pipeline's files that were passed over. Each is a problem only for as long as it stays as it was.
/// </summary>
internal sealed class BadFiles(Pipeline pipeline, Ledger ledger)
{
    public Action<string>? OnFound { get; init; }

    public IEnumerable<(string Path, string Problem)> Standing()
    {
        IEnumerable<KeyValuePair<string, string>> facts = ledger
            .Facts(pipeline.Name, FactKinds.BadFile)
            .OrderBy(fact => fact.Key, StringComparer.Ordinal);
        foreach ((string name, string json) in facts)
        {
            BadFile then = StateJson.Read<BadFile>(json);
            string path = ledger.Paths.Here(name);
            if (AsItIs(path, then.Problem) == then)
            {
                yield return (path, then.Problem);
            }
        }
    }

    /// <summary>For a file that PPSuite itself stored.</summary>
    public void NoteDamage(string path, string why) =>
        Note(
            path,
            $"{path} is damaged ({why.TrimEnd('.')}), and is left out. `ppsuite repair` rebuilds it or sets it aside."
        );

    public void Note(string path, string problem)
    {
        ledger.SetRecord(pipeline.Name, FactKinds.BadFile, ledger.Paths.Stored(path), AsItIs(path, problem));
        OnFound?.Invoke(problem);
    }

    public void Forget(string path) => ledger.Set(pipeline.Name, FactKinds.BadFile, ledger.Paths.Stored(path), null);

    private static BadFile AsItIs(string path, string problem)
    {
        FileStamp? stamp = FileStamp.Of([path]).FirstOrDefault();
        return new(problem, stamp?.Bytes, stamp?.Modified);
    }
}
