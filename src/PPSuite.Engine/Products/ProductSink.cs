using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Grib;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>Writes the parts of slices to one file, with all that its notes say.</summary>
/// <param name="product">Its path chooses the format.</param>
/// <param name="staged">Gives the name under which a file is to be left, for a caller that publishes it later.</param>
internal sealed class ProductSink(ProductSpec product, Func<string, string>? staged = null) : ISink
{
    private const int MostInputsNamed = 20;

    private TimeSpan[] _leads = [];
    private ProductLayout[] _variables = [];
    private ProductFile? _file;
    private string[] _noteLines = [];

    /// <summary>As it was planned.</summary>
    public Layout Layout { get; private set; } = null!;

    public void Plan(Layout layout)
    {
        Layout = layout;
        _leads = layout.Leads;
        Geometry points = layout.Target is StationSet stations and not RegionSet
            ? Completed(stations, layout.Domain)
            : layout.Target;
        _variables = [.. layout.Variables.Select(variable => AsWritten(InFormat(variable), points))];
        ProductFile.Check(product.Path, _variables);
    }

    public void Open() => _file = new(product.Path, _variables, staged?.Invoke(product.Path));

    public void Take(Slice slice)
    {
        if (Array.BinarySearch(_leads, slice.Lead) < 0)
        {
            return;
        }

        IEnumerable<float[]> PartsOf(VariableLayout variable) =>
            slice.Parts.GetValueOrDefault(variable.Name) ?? variable.Parts.Select(_ => Array.Empty<float>());

        _file!.Writer.Write(
            Array.BinarySearch(Layout.Cycles, slice.Cycle),
            Array.BinarySearch(_leads, slice.Lead),
            [.. Layout.Variables.SelectMany(PartsOf)]
        );
    }

    public void Finish(IReadOnlyList<Note> notes)
    {
        var text = new NoteText(notes, Layout.ModelledNames, Layout.UnitsOf);
        string? figures = SavedExtrapolations.Write(notes, Layout.ModelledNames, Layout.Cycles.Length);
        (string Name, string Value)[] saved = figures is null ? [] : [(ProductNotes.Figures, figures)];
        _noteLines = ProductFile.IsNetCdf(product.Path)
            ? []
            : [.. text.Lines, .. saved.Select(each => $"{each.Name}: {each.Value}")];
        _file!.Writer.Annotate(
            text.Marks,
            ProductFile.IsDataset(product.Path) ? [.. text.Attributes, .. saved] : text.Attributes
        );
        _file.Writer.Finish();
    }

    public void Commit()
    {
        string notes = ProductNotes.PathBeside(product.Path);
        notes = staged?.Invoke(notes) ?? notes;
        string text = string.Concat(_noteLines.Select(line => line + "\n"));
        ProductNotes.Commit(notes, text == "" ? null : () => AtomicFile.WriteText(notes, text), _file!.Commit);
    }

    public void Dispose() => _file?.Dispose();

    /// <summary>The stations, with what the forecast files added to the list.</summary>
    private static StationSet Completed(StationSet set, Domain domain)
    {
        Station Complete(Station station, int point) =>
            station with
            {
                Latitude = double.IsNaN(station.Latitude) ? domain.Latitudes.Span[point] : station.Latitude,
                Longitude = double.IsNaN(station.Longitude) ? domain.Longitudes.Span[point] : station.Longitude,
                Elevation = domain.Elevations.Span[point],
                Orography = domain.Orography.Span[point],
            };

        return new([.. set.Stations.Select(Complete)]);
    }

    /// <summary>
    /// GRIB2 has no names for events. One that only compares a variable with a limit is that variable's probability.
    /// </summary>
    private VariableLayout InFormat(VariableLayout variable)
    {
        if (
            !ProductFile.IsGrib(product.Path)
            || variable.Criterion is not { } criterion
            || !GribHeaders.HasCodes(criterion.Variable.Type)
        )
        {
            return variable;
        }

        return criterion.Variable with
        {
            Parts = [new(criterion.Side, [criterion.Limit])],
        };
    }

    private ProductLayout AsWritten(VariableLayout variable, Geometry points) =>
        new()
        {
            Name = variable.Name,
            Units = Units.Spelling(variable.ProductUnits ?? variable.Quantity.Units),
            Title = variable.Title,
            Type = variable.Type,
            Geometry = points,
            Cycles = Layout.Cycles,
            Leads = _leads,
            OwnLeads = variable.Times.Leads,
            IsOfRegions = Layout.PointsOfRegions is not null,
            Windows = [.. _leads.Select(variable.Times.LengthNear)],
            DayZone = variable.Times.DayZone,
            Parts = variable.Parts,
            Radius = product.Radius,
            InputMembers = variable.RawMembers.Length,
            Arrangement = product.Arrangement,
            Zone = product.Zone,
            Attributes = [.. Origins()],
        };

    private IEnumerable<(string Name, string Value)> Origins()
    {
        yield return ("source", $"PPSuite {Manifest.Version}");
        yield return ("inputs", Text.Some(Layout.Paths.Select(Path.GetFileName), MostInputsNamed));
        if (Layout.Model is { Manifest: var manifest } model)
        {
            TrainingPeriod training = manifest.Training;
            yield return ("method", manifest.Method);
            yield return ("model_sha256", model.Checksum);
            yield return ("model_software", manifest.Software);
            PluginBuild[] builds = [.. model.Leaves().SelectMany(leaf => PluginBuild.Of(leaf) ?? []).Distinct()];
            if (builds.Length > 0)
            {
                yield return ("model_plugins", string.Join("; ", builds.AsEnumerable()));
            }

            yield return ("training_period", training.Cases == 0 ? "none" : Text.Period([training.From, training.To]));
        }
    }
}
