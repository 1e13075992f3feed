using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Plots;

/// <summary>
/// Draws a product's picture from its <see cref="Pictures.NumbersOf">numbers</see>, with its notes as captions.
/// </summary>
/// <param name="picture">Its path chooses the form.</param>
/// <param name="forecasts">The input. Its first source is drawn as the raw forecast.</param>
/// <param name="staged">Gives the name under which the file is to be left, for a caller that publishes it
/// later.</param>
internal sealed class PictureSink(ProductSpec picture, ForecastRequest forecasts, Func<string, string>? staged) : ISink
{
    private readonly string _numbersPath = Scratch.NewPath() + ".nc";
    private ProductSink? _numbers;
    private Layout _layout = null!;
    private string _markup = "";

    public void Plan(Layout layout)
    {
        _layout = layout;
        if (layout.KnowsPoints && picture.Stations.Count > 0)
        {
            Pictures.StationsCalled(picture.Stations, layout.Target);
        }

        _numbers = new(new(_numbersPath));
        _numbers.Plan(layout);
    }

    public void Open() => _numbers!.Open();

    public void Take(Slice slice) => _numbers!.Take(slice);

    public void Finish(IReadOnlyList<Note> notes)
    {
        _numbers!.Finish(notes);
        _numbers.Commit();
        ReadOptions options = new(WarningsOnly.Silent) { Variables = forecasts.Options.Variables };
        var request = new PlotRequest(new([_numbersPath], "", options))
        {
            Raw = _layout.Target is RegionSet ? null : forecasts.FirstSource with { Predictors = [], Lag = null },
            Stations = picture.Stations,
        };
        _markup = Pictures.Draw(request, picture.Path);
    }

    public void Commit() => AtomicFile.WriteText(staged?.Invoke(picture.Path) ?? picture.Path, _markup);

    public void Dispose() => _numbers?.Dispose();
}
