using PPSuite.Engine.Alignment;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// The observations of a pipeline's variable: a table for each day, or a NetCDF file for each analysis. Files are taken
/// in as they appear or change, oldest first, and a later value replaces an earlier one unless that was a correction.
/// </summary>
internal sealed class ObservationArchive(Suite suite, Pipeline pipeline, Ledger ledger)
{
    /// <summary>A report this far from a valid time may still belong to it.</summary>
    public static readonly TimeSpan Margin = TimeSpan.FromHours(3);

    private const string FactKind = "observed";

    private readonly string _folder = Path.Join(suite.State, "archive", pipeline.Name, "observations");

    /// <summary>The files of the days from one time to another.</summary>
    public string[] Files(DateTime from, DateTime to)
    {
        string[] all = Directory.Exists(_folder) ? Directory.GetFiles(_folder) : [];
        return
        [
            .. all.Where(path => DayOf(path) is { } day && day >= from.Date && day <= to).Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>Null where there are none.</summary>
    public ObservationRequest? Request(DateTime from, DateTime to, IReporter reporter)
    {
        string[] files = Files(from - Margin, to + Margin);
        if (files.Length == 0)
        {
            return null;
        }

        return new(files, new(reporter) { Variables = suite.Variables })
        {
            Tolerance = pipeline.Observations?.Tolerance,
        };
    }

    /// <summary>Changes with any observation of the period, and with no later one.</summary>
    public string Digest(DateTime from, DateTime to) =>
        Digests.Of(Files(from, to).Select(path => ContentUpTo(path, to)).Where(part => part != ""));

    /// <summary>The user's files for a period that have not been taken in as they now are, oldest first.</summary>
    public (FileStamp File, DateHint? Date)[] Changed(DateTime from, DateTime to)
    {
        if (pipeline.Observations is not { } input)
        {
            return [];
        }

        Dictionary<string, string> taken = ledger.Facts(pipeline.Name, FactKind);
        List<(FileStamp File, DateHint? Date)> found = [];
        foreach ((string pattern, DateHint? date) in input.Paths.SelectMany(path => path.Within(from, to)))
        {
            found.AddRange(FileStamp.Of(InputPaths.Match(pattern)).Select(file => (file, date)));
        }

        return
        [
            .. found
                .DistinctBy(each => each.File)
                .Where(each => taken.GetValueOrDefault(each.File.Path) != DigestOfTaking(each.File, input.Options))
                .OrderBy(each => each.File.Modified)
                .ThenBy(each => each.File.Path, StringComparer.Ordinal),
        ];
    }

    /// <summary>A file that cannot be read is a problem for <c>status</c>, and does not stop the others.</summary>
    public void Update(DateTime from, DateTime to, IReporter reporter, CancellationToken cancellation)
    {
        if (pipeline.Observations is not { } input || Changed(from, to).Length == 0)
        {
            return;
        }

        // The files are listed again under the claim, because its last holder may have taken them in.
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "observations", cancellation);
        var intake = new ObservationIntake(
            _folder,
            pipeline.Variable,
            suite.Variables,
            pipeline.ReadStations(reporter)
        );
        foreach ((FileStamp file, DateHint? date) in Changed(from, to))
        {
            cancellation.ThrowIfCancellationRequested();
            string? problem = null;
            try
            {
                intake.Take(
                    file,
                    input.Options with
                    {
                        Reporter = reporter,
                        Date = date,
                        Variable = pipeline.Variable,
                    }
                );
            }
            catch (InputException error)
            {
                problem = $"Observations were not archived. {error.Message}";
                reporter.Warn(problem);
            }

            ledger.SetProblem(pipeline.Name, file.Path, problem);
            ledger.Set(pipeline.Name, FactKind, file.Path, DigestOfTaking(file, input.Options));
        }
    }

    private static DateTime? DayOf(string path) => TimeInName(path, "yyyyMMdd".Length);

    private static DateTime? TimeInName(string path, int digits)
    {
        string name = Path.GetFileName(path);
        return name.Length > digits ? Instants.Parse(name[..digits])?.Time : null;
    }

    /// <summary>Text that stands for what a file holds up to a time; empty for nothing.</summary>
    private static string ContentUpTo(string path, DateTime to)
    {
        if (path.EndsWith(".csv", StringComparison.Ordinal))
        {
            return DayOf(path) == to.Date ? DayTable.TextUpTo(path, to) : Digests.OfFile(path);
        }

        return TimeInName(path, "yyyyMMddHHmm".Length) > to ? "" : Digests.OfFile(path);
    }

    /// <summary>Other settings may read the same file differently.</summary>
    private string DigestOfTaking(FileStamp file, ReadOptions options) =>
        Digests.Of(
            file,
            pipeline.Variable,
            string.Concat(options.Units.Concat(options.Columns)),
            options.StationId,
            options.TimeZone?.Id,
            options.DayFirst,
            options.DecimalMark,
            options.Encoding,
            pipeline.Stations is null ? null : File.GetLastWriteTimeUtc(pipeline.Stations).Ticks
        );
}
