using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// What a pipeline has forecast, as percentiles in NetCDF. issued/ has the first version of each cycle that went out,
/// and that never changes. A cycle that was made more than once has all its versions in versions/. updates/ has each
/// update as it first went out, and shadows/ what the shadow models made.
/// </summary>
internal sealed class IssuedRecord(Suite suite, Pipeline pipeline)
{
    public static readonly double[] Percentiles = [.. Enumerable.Range(0, 20).Select(i => 2.5 + 5 * i)];

    private readonly string _root = Path.Join(suite.State, "archive", pipeline.Name);

    public string[] Folders => [Path.Join(_root, "issued"), Path.Join(_root, "versions"), UpdatesFolder, ShadowsFolder];

    /// <summary>All that it has, newest first.</summary>
    public IEnumerable<DateTime> Cycles =>
        (Directory.Exists(Folders[0]) ? Directory.GetFiles(Folders[0], "*.nc") : [])
            .Select(path => Instants.Parse(Path.GetFileNameWithoutExtension(path))?.Time)
            .OfType<DateTime>()
            .OrderDescending();

    private string UpdatesFolder => Path.Join(_root, "updates");

    private string ShadowsFolder => Path.Join(_root, "shadows");

    public static Marks MarksOf(NcAttributes issued) =>
        (issued.Has("degraded") ? Marks.Degraded : 0)
        | (issued.Has("fallback") ? Marks.Fallback : 0)
        | (issued.Has("uncalibrated") ? Marks.Uncalibrated : 0)
        | (issued.Has("in_sample") ? Marks.InSample : 0);

    /// <summary>The version that is scored.</summary>
    public string PathOf(DateTime cycle) => Path.Join(_root, "issued", $"{ForecastArchive.Name(cycle)}.nc");

    /// <summary>With an <paramref name="issue"/>, that of an update.</summary>
    public string PathOf(DateTime cycle, DateTime? issue) =>
        issue is { } time
            ? Path.Join(UpdatesFolder, $"{ForecastArchive.Name(cycle)}.{ForecastArchive.Name(time)}.nc")
            : PathOf(cycle);

    /// <summary>The cycle's latest update, or else its newest version. There may be no such file.</summary>
    public string FreshestOf(DateTime cycle) => UpdatesOf(cycle).Max(StringComparer.Ordinal) ?? NewestOf(cycle);

    public string PathOfShadow(int model, DateTime cycle) =>
        Path.Join(ShadowsFolder, $"{model}", $"{ForecastArchive.Name(cycle)}.nc");

    /// <summary>The version that the cycle's products now have. There may be no such file.</summary>
    public string NewestOf(DateTime cycle) => VersionsOf(cycle).LastOrDefault(PathOf(cycle));

    /// <summary>Oldest first. Empty for a cycle that was made once.</summary>
    public string[] VersionsOf(DateTime cycle) =>
        [.. Enumerable.Range(1, int.MaxValue).Select(number => PathOfVersion(cycle, number)).TakeWhile(File.Exists)];

    /// <summary>Takes in a new version, for the holder of the cycle's claim.</summary>
    /// <param name="cycle">Its reference time.</param>
    /// <param name="staged">It is moved.</param>
    /// <param name="hasGoneOut">False where only reprocessing has made the cycle, so that the new one stands in its
    /// place.</param>
    public void Add(DateTime cycle, string staged, bool hasGoneOut)
    {
        string newest = NewestOf(cycle);
        if (!File.Exists(newest))
        {
            File.Move(staged, PathOf(cycle));
            return;
        }

        if (Digests.OfFile(newest) != Digests.OfFile(staged))
        {
            if (newest == PathOf(cycle))
            {
                AddVersion(cycle, newest);
            }

            AddVersion(cycle, staged);
        }

        if (!hasGoneOut)
        {
            File.Move(staged, PathOf(cycle), overwrite: true);
        }
    }

    public void Remove(DateTime cycle)
    {
        string[] shadows = Directory.Exists(ShadowsFolder) ? Directory.GetDirectories(ShadowsFolder) : [];
        string[] files =
        [
            .. UpdatesOf(cycle),
            .. VersionsOf(cycle).Reverse(),
            .. shadows.Select(folder => Path.Join(folder, Path.GetFileName(PathOf(cycle)))),
            PathOf(cycle),
        ];
        Array.ForEach(Array.FindAll(files, File.Exists), File.Delete);
    }

    private string[] UpdatesOf(DateTime cycle) =>
        Directory.Exists(UpdatesFolder) ? Directory.GetFiles(UpdatesFolder, $"{ForecastArchive.Name(cycle)}.*.nc") : [];

    private string PathOfVersion(DateTime cycle, int number) =>
        Path.Join(_root, "versions", $"{ForecastArchive.Name(cycle)}.{number}.nc");

    private void AddVersion(DateTime cycle, string source)
    {
        string path = PathOfVersion(cycle, VersionsOf(cycle).Length + 1);
        AtomicFile.RemoveLeftovers(path);
        using FileStream content = File.OpenRead(source);
        AtomicFile.Write(path, content.CopyTo);
    }
}
