using System.Net;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Operations.Configuration;

/// <summary>
/// suite.yaml, checked. Paths are absolute. <c>Source</c> is its text, which jobs are given so that a later edit cannot
/// reach them.
/// </summary>
internal sealed record Suite(
    string Path,
    string Source,
    string State,
    IReadOnlyList<string> Plugins,
    VariableTable Variables,
    IReadOnlyList<Pipeline> Pipelines
)
{
    public const string PasswordVariable = "PGPASSWORD";

    /// <summary>A PostgreSQL connection string with no password, or null for SQLite.</summary>
    public string? Database { get; init; }

    /// <summary>Where the status page is served, or null for nowhere.</summary>
    public IPEndPoint? Listen { get; init; }

    public string Device { get; init; } = "auto";

    /// <summary>The clock that its deadlines, retries and training go by.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    public DateTime Now => Time.GetUtcNow().UtcDateTime;

    public string Folder => System.IO.Path.GetDirectoryName(Path)!;

    /// <summary>The pipeline of that name, or all with null.</summary>
    public IReadOnlyList<Pipeline> Choose(string? name)
    {
        if (name is null)
        {
            return Pipelines;
        }

        Pipeline found = Find(name)
            ?? throw new InputException(
                $"{Path} has no pipeline {Text.Quote(name)}. "
                    + $"It has: {Text.Some(Pipelines.Select(pipeline => pipeline.Name))}."
            );
        return [found];
    }

    public Pipeline? Find(string? name) => Pipelines.FirstOrDefault(pipeline => pipeline.Name == name);
}
