using PPSuite.Engine.Sources;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Inputs;

/// <summary>A cycle's forecasts, found fit to run. <c>Shortfall</c> says what is missing from a degraded one.</summary>
internal sealed record ReadyInput(ForecastRequest Request, ForecastSource Source, TimeSpan[] Leads, string? Shortfall)
    : IDisposable
{
    public CycleShape Shape => new(Source.Members(0), [.. Leads.Select(lead => lead.TotalHours)]);

    /// <exception cref="InputNotReadyException">The files are missing, growing or incomplete.</exception>
    public static ReadyInput Open(
        Pipeline pipeline,
        DateTime cycle,
        FileStamp[] files,
        CycleShape? expected,
        bool mayDegrade,
        IReporter reporter
    )
    {
        RequireSettled(pipeline, cycle, files);
        var request = new ForecastRequest(
            [.. files.Select(file => file.Path)],
            pipeline.Variable,
            pipeline.Forecasts.Options with
            {
                Reporter = reporter,
            }
        )
        {
            From = cycle,
            To = cycle,
            Predictors = pipeline.Predictors,
            Leads = pipeline.Forecasts.Leads,
            Sampling = pipeline.Forecasts.Sampling,
            Target = pipeline.ReadStations(reporter),
        };
        (ForecastRequest readable, ForecastSource source, string? flaw) = OpenWhatThereIs(request, mayDegrade);
        try
        {
            var completeness = new Completeness(pipeline.Forecasts, cycle, source, expected);
            (TimeSpan[] leads, string? shortfall) = completeness.Judge(flaw, mayDegrade);
            return new(readable with { Leads = leads }, source, leads, shortfall);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    public static void RequireSettled(Pipeline pipeline, DateTime cycle, FileStamp[] files)
    {
        if (files.Length == 0)
        {
            throw new InputNotReadyException(pipeline.NoFileMatches(cycle));
        }

        if (Growing(pipeline, files) is { } growing)
        {
            throw new InputNotReadyException(
                $"{growing.Path} changed within the last {pipeline.Forecasts.Settle.TotalSeconds} s, "
                    + "and may still be growing.",
                isGrowing: true
            );
        }
    }

    public static FileStamp? Growing(Pipeline pipeline, FileStamp[] files) =>
        files.FirstOrDefault(file => (DateTime.UtcNow - file.Modified).Duration() < pipeline.Forecasts.Settle);

    public void Dispose() => Source.Dispose();

    /// <summary>
    /// A file that is cut, or a variable that is absent, may only be on its way. From the deadline on, the rest must
    /// serve.
    /// </summary>
    private static (ForecastRequest, ForecastSource, string? Flaw) OpenWhatThereIs(
        ForecastRequest whole,
        bool mayDegrade
    )
    {
        string? flaw = null;
        foreach (ForecastRequest request in LessAndLess(whole, mayDegrade))
        {
            try
            {
                return (request, ForecastSource.Open(request), flaw);
            }
            catch (InputException error)
            {
                flaw ??= FlawOf(error);
            }
        }

        throw new InputNotReadyException(flaw!);
    }

    /// <summary>
    /// All the files; then what can be read of them; then that without the predictors that are missing.
    /// </summary>
    private static IEnumerable<ForecastRequest> LessAndLess(ForecastRequest whole, bool mayDegrade)
    {
        yield return whole;
        string[] files = mayDegrade ? [.. whole.Files.Where(file => IsReadable(file, whole.Options))] : [];
        if (files.Length > 0)
        {
            ForecastRequest readable = whole with
            {
                Files = files,
                Options = whole.Options with { SkipDamaged = true },
            };
            yield return readable;
            yield return readable with
            {
                Predictors = PredictorsIn(readable),
            };
        }
    }

    private static string[] PredictorsIn(ForecastRequest request)
    {
        try
        {
            using ForecastSource source = ForecastSource.Open(request with { Predictors = [] });
            return source.Offered(request.Predictors);
        }
        catch (InputException)
        {
            return [];
        }
    }

    /// <summary>A suite has no --skip-damaged to offer as a cure.</summary>
    private static string FlawOf(InputException error) =>
        error.InnerException is DamagedMessageException damage
            ? $"{damage.Message} Fetch the file again."
            : error.Message;

    private static bool IsReadable(string file, ReadOptions options)
    {
        try
        {
            FieldCatalog.Open([file], options with { SkipDamaged = true }).Dispose();
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
