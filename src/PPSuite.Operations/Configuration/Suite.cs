using System.Net;
using PPSuite.Engine.Formulas;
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

    /// <summary>A digest of what it says outside its pipelines that can change a product.</summary>
    public string Specification { get; init; } = "";

    /// <summary>Those that it adds to the built-in ones.</summary>
    public IReadOnlyList<NamedFormula> Formulas { get; init; } = [];

    /// <summary>Where it is set, this is a trial copy of the suite, which <see cref="MovedTo"/> has made.</summary>
    public Elsewhere? Elsewhere { get; private init; }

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

    /// <summary>The same suite with another state, and with its products in another folder. It sends nothing.</summary>
    public Suite MovedTo(Elsewhere place)
    {
        Pipeline Moved(Pipeline pipeline) =>
            pipeline with
            {
                Products =
                [
                    .. pipeline.Products.Select(each =>
                        each with
                        {
                            Path = each.Path.Below(place.Products),
                            Latest = null,
                        }
                    ),
                ],
                OnSuccess = [],
                OnFailure = [],
            };

        return this with
        {
            Elsewhere = place,
            State = place.State,
            Database = null,
            Pipelines = [.. Pipelines.Select(Moved)],
        };
    }

    /// <summary>A folder of which anything may be deleted at any time.</summary>
    public string CacheOf(Pipeline pipeline) => System.IO.Path.Join(State, "cache", pipeline.Name);

    public Pipeline? Find(string? name) => Pipelines.FirstOrDefault(pipeline => pipeline.Name == name);
}

/// <summary>The folders of a suite's trial copy.</summary>
internal sealed record Elsewhere(string State, string Products);
