using PPSuite.Engine.Sources;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Models;

/// <summary>One cell of a <see cref="ModelSet"/>: a method's model of one variable from one source.</summary>
internal sealed record SourceModel(StoredSource Source, ModelFile File);

/// <summary>One row of a <see cref="ModelSet"/>. <c>Blend</c> is null where its only source has no name.</summary>
internal sealed record VariableModel(ModelFile File, SourceModel[] Sources, BlendSummary? Blend)
{
    public string Name => File.Manifest.Variable.Quantity.Name;

    public static VariableModel Of(ModelFile file) =>
        BlendSummary.Of(file.Manifest) is { } blend
            ? new(file, [.. blend.Sources.Zip(file.Parts, (source, part) => new SourceModel(source, part))], blend)
            : new(file, [new(StoredSource.Unnamed, file)], Blend: null);
}

/// <summary>
/// A model file, seen as a table of models by variable and source. A plain model is a table of one cell.
/// </summary>
internal sealed class ModelSet
{
    private readonly VariableModel[] _rows;

    public ModelSet(ModelFile file)
    {
        File = file;
        IReadOnlyList<ModelFile> rows = file.Manifest.Variables is null ? [file] : file.Parts;
        _rows = [.. rows.Select(VariableModel.Of)];

        StoredSource[] all = [.. Cells.Select(cell => cell.Source).DistinctBy(source => source.Name)];
        string[] order = [.. (file.Manifest.Sources ?? []).Union(all.Select(source => source.Name))];
        Sources = [.. all.OrderBy(source => Array.IndexOf(order, source.Name))];
    }

    public ModelFile File { get; }

    /// <summary>Those of any variable. The first sets the cycles and the grid.</summary>
    public StoredSource[] Sources { get; }

    /// <summary>Null where the only source has no name.</summary>
    public string[]? SourceNames => _rows[0].Blend is null ? null : [.. Sources.Select(source => source.Name)];

    /// <summary>What it forecasts, directions included.</summary>
    public string[] Variables => File.Manifest.ForecastNames();

    public IEnumerable<SourceModel> Cells => _rows.SelectMany(row => row.Sources);

    /// <summary>
    /// A variable's models: the one that uses the other variables, and then any that does without them.
    /// </summary>
    public VariableModel[] Of(string variable) => Array.FindAll(_rows, row => row.Name == variable);

    /// <summary>The model's own name for a variable that it must have.</summary>
    public string Require(string text, VariableTable table)
    {
        string name = Array.Find(_rows, row => row.File.Manifest.Variable.Selector == text)?.Name
            ?? VariableNames.NameOf(text, table);
        if (!Variables.Contains(name))
        {
            throw new InputException(
                $"{File.Name} is a model of {Text.Some(Variables)}, not of {text}. Give the right model, or train one."
            );
        }

        return name;
    }

    /// <summary>The only cell, for an option that cannot serve a larger table.</summary>
    public ModelFile RequireOneCell(string option) =>
        Cells.ToArray() is [var only]
            ? only.File
            : throw new InputException(
                $"{option} is for a model of one variable from one weather model. Leave it out, or use such a model."
            );
}
