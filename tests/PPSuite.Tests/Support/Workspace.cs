using System.Diagnostics;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Operations.State;

// libtorch has one random generator and one thread count for the whole process.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace PPSuite.Tests;

public sealed record Outcome(int Code, string Output, string Errors);

/// <summary>A test with a folder of its own. In command lines, ./ stands for that folder.</summary>
public class Workspace : IDisposable
{
    // The index of an archive's cycles must not land in the user's own cache.
    static Workspace() =>
        Environment.SetEnvironmentVariable("XDG_CACHE_HOME", Path.Join(AppContext.BaseDirectory, "cache"));

    public string Folder { get; } = Directory.CreateTempSubdirectory("ppsuitetest").FullName;

    internal Notes Notes { get; } = new();

    internal ReadOptions Options => new(Notes);

    public static string Checkout => new DirectoryInfo(AppContext.BaseDirectory).Parent.Parent.Parent.Parent.FullName;

    public static string Executable => Path.Join(AppContext.BaseDirectory, "ppsuite");

    public string At(string name) => Path.Join(Folder, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name)));
        File.WriteAllBytes(At(name), bytes);
        return At(name);
    }

    /// <summary>Made by netCDF's own ncgen.</summary>
    public string NetCdfFile(string name, string cdl, string kind = "nc4")
    {
        Write("source.cdl", $"netcdf x {{ {cdl} }}");
        Tool("ncgen", $"-k {kind} -o ./{name} ./source.cdl");
        return At(name);
    }

    public Outcome Try(string line, CancellationToken cancellation = default)
    {
        using StringWriter output = new();
        using StringWriter errors = new();
        int code = Cli.Program.Run(Words(line), new(output, new(errors, showsProgress: false), cancellation));
        return new(code, output.ToString(), errors.ToString());
    }

    public Outcome Run(string line)
    {
        Outcome outcome = Try(line);
        Assert.True(outcome.Code == 0, $"{line}\n{outcome.Errors}");
        return outcome;
    }

    /// <summary>Asserts exit code 2, and a message with no stack trace that has all of some words.</summary>
    public void Refuses(string line, params string[] words)
    {
        Outcome outcome = Try(line);
        Assert.True(outcome.Code == 2, $"{line} exited {outcome.Code}\n{outcome.Errors}");
        Assert.DoesNotContain("   at ", outcome.Errors);
        Assert.All(words, word => Assert.Contains(word, outcome.Errors));
    }

    /// <summary>Asserts that a command writes the same bytes whole, and in shards from the last to the first.</summary>
    /// <returns>What the shards said.</returns>
    public string AssertSameInShards(string line, string product, int shards, string workFolder = null)
    {
        line += $" --out ./{product}";
        Run(line);
        byte[] whole = File.ReadAllBytes(At(product));
        File.Delete(At(product));
        string said = string.Concat(
            Enumerable.Range(1, shards).Reverse().Select(shard => Run($"{line} --shard {shard}/{shards}").Errors)
        );
        Assert.False(File.Exists(At(product)));

        Assert.DoesNotMatch("has made|Training on|none are used", Run(line).Errors);
        Assert.Equal(whole, File.ReadAllBytes(At(product)));
        Assert.False(Directory.Exists(At(workFolder ?? $"{product}.shards")));
        return said;
    }

    public Process Start(string program, string line) =>
        Process.Start(
            new ProcessStartInfo(program, Words(line))
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                WorkingDirectory = Folder,
            }
        );

    /// <summary>Runs another program, which must succeed without a word on standard error.</summary>
    public string Tool(string program, string line)
    {
        using Process process = Start(program, line);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0 && errors.Result == "", $"{program} {line}: {errors.Result}");
        return output;
    }

    /// <summary>The data rows of a CSV file, in cells.</summary>
    public string[][] Rows(string name) => [.. File.ReadLines(At(name)).Skip(1).Select(line => line.Split(','))];

    /// <summary>The values that <c>extract</c> gives at some positions.</summary>
    public double[] Extract(string options, params (double Latitude, double Longitude)[] positions)
    {
        Write(
            "points.csv",
            "station,latitude,longitude\n"
                + string.Concat(positions.Select((at, i) => $"P{i},{at.Latitude},{at.Longitude}\n"))
        );
        Run($"extract {options} {(positions.Length > 0 ? "--stations ./points.csv " : "")}--out ./extracted.csv");
        return [.. Rows("extracted.csv").Select(row => row[^1] == "" ? double.NaN : double.Parse(row[^1]))];
    }

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    private string[] Words(string line) =>
        [.. line.Split(' ').Select(word => word.StartsWith("./", StringComparison.Ordinal) ? At(word[2..]) : word)];
}

internal sealed class Notes : IReporter
{
    public System.Collections.Concurrent.ConcurrentQueue<string> Said { get; } = [];

    public Action<double> OnProgress { get; set; }

    public void Info(string message) => Said.Enqueue(message);

    public void Warn(string message) => Said.Enqueue(message);

    public void Progress(string task, double fraction) => OnProgress?.Invoke(fraction);
}

internal static class Near
{
    /// <summary>
    /// NaN equals nothing, unless <paramref name="allowsGaps"/> says that values may be missing in both.
    /// </summary>
    public static void Equal(
        IEnumerable<double> expected,
        IEnumerable<double> actual,
        double tolerance,
        bool allowsGaps = false
    ) =>
        Assert.Equal(expected, actual, (a, b) =>
            Math.Abs(a - b) <= tolerance || (allowsGaps && double.IsNaN(a) && double.IsNaN(b))
        );

    public static void Equal(
        IEnumerable<float> expected,
        IEnumerable<float> actual,
        double tolerance,
        bool allowsGaps = false
    ) => Equal(expected.Select(value => (double)value), actual.Select(value => (double)value), tolerance, allowsGaps);

    public static double Integral(Func<double, double> integrand, double from, double to, int steps = 20_000) =>
        Enumerable.Range(0, steps).Sum(i => integrand(from + (i + 0.5) * (to - from) / steps)) * (to - from) / steps;
}

/// <summary>A test on real files. It is skipped unless PPSUITE_TEST_DATA names their folder.</summary>
public sealed class RealDataFactAttribute : FactAttribute
{
    public RealDataFactAttribute() => Skip = Directory.Exists(Folder) ? null : "PPSUITE_TEST_DATA is not set.";

    public static string Folder => Environment.GetEnvironmentVariable("PPSUITE_TEST_DATA");
}

internal static class Seeded
{
    /// <summary>CsCheck seeds only a run's first case, so the cases are drawn from one seeded generator here.</summary>
    public static void Check<T>(this CsCheck.Gen<T> generator, int cases, Action<T> property)
    {
        var random = new CsCheck.PCG(1, 42);
        for (int i = 0; i < cases; i++)
        {
            property(generator.Generate(random, null, out _));
        }
    }
}
