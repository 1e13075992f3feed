using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Benchmarks;

/// <summary>A whole process's wall time and peak resident memory, and all that it printed.</summary>
internal sealed record Timing(double Seconds, double Megabytes, string Said)
{
    public static Timing NotRun { get; } = new(double.NaN, double.NaN, "");

    /// <summary>The number that follows some words.</summary>
    public double After(string words) =>
        this == NotRun
            ? double.NaN
            : double.Parse(
                Regex.Match(Said, Regex.Escape(words) + @"\W*?([0-9.]+[0-9]|[0-9])").Groups[1].Value,
                CultureInfo.InvariantCulture
            );
}

/// <summary>
/// Runs and times commands. In a command line, ./ stands for the work folder, ~/ for the peers' and ^/ for the cases'.
/// </summary>
internal sealed class Bench(string peers, string cases, string work, string[] rows)
{
    private const string Python = "/usr/bin/python3";
    private const double LongSeconds = 20;
    private static readonly int Repeats = int.Parse(
        Environment.GetEnvironmentVariable("REPEATS") ?? "5",
        CultureInfo.InvariantCulture
    );

    private static readonly string Command = Environment.GetEnvironmentVariable("PPSUITE") ?? "ppsuite";

    private static readonly string Cores = Environment.GetEnvironmentVariable("CORES") ?? "0,1";

    /// <summary>For the peers that use PyTorch. It should have the version of our libtorch.</summary>
    public static readonly string TorchPython = Environment.GetEnvironmentVariable("TORCH_PYTHON") ?? Python;

    /// <summary>True to compare two builds, for which no peer need run.</summary>
    private static readonly bool IsOursOnly = Environment.GetEnvironmentVariable("OURS_ONLY") == "1";

    public string At(string name) => Path.Join(work, name);

    public bool Wants(string row) => rows.Length == 0 || rows.Any(row.Contains);

    public Timing Ours(string line, bool once = false) => Median(Command, Words(line), null, once);

    public Timing OnOneCore(string line, bool once = false) =>
        Median(Command, Words(line), null, once, cores: Cores.Split(',', '-')[0]);

    /// <summary>Its log is not read, so it must not run for long.</summary>
    public Process Launch(string line) =>
        Process.Start(new ProcessStartInfo(Command, Words(line)) { RedirectStandardError = true })!;

    public Timing Yardstick(string line) =>
        IsOursOnly
            ? Timing.NotRun
            : Median(Environment.ProcessPath!, ["--yardstick", .. Words(line)], null, once: false);

    /// <summary>The peer with one thread and with two, whichever has the lower <paramref name="cost"/>.</summary>
    public Timing Peer(string line, Func<Timing, double> cost, string? script = null, string python = Python) =>
        IsOursOnly
            ? Timing.NotRun
            : Enumerable
                .Range(1, 2)
                .Select(threads =>
                    Median(
                        python,
                        ["-B", .. script is null ? [] : new[] { "-c", script }, .. Words(line)],
                        threads,
                        once: false
                    )
                )
                .MinBy(cost)!;

    /// <summary>Makes a workload by workloads.py, unless it is there.</summary>
    public string Workload(string name, string arguments) =>
        Workload(name, folder => Time(Python, ["-B", .. Words($"~/workloads.py {arguments}"), folder], null));

    public string Workload(string name, Action<string> writeTo)
    {
        if (!Directory.Exists(At(name)))
        {
            writeTo(At($"{name}.part"));
            Directory.Move(At($"{name}.part"), At(name));
        }

        return $"./{name}";
    }

    private static Timing Time(string program, string[] words, int? threads, string? cores = null)
    {
        var start = new ProcessStartInfo(
            "/usr/bin/time",
            ["-f", "peak %M", "taskset", "-c", cores ?? Cores, program, .. words]
        )
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        if (threads is not null)
        {
            start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] = $"{threads}";
        }

        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        var timing = new Timing(Stopwatch.GetElapsedTime(began).TotalSeconds, 0, output.Result + errors);
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} {string.Join(' ', words)}\n{errors}");
        }

        return timing with
        {
            Megabytes = timing.After("peak") / 1024,
        };
    }

    private static Timing Median(string program, string[] words, int? threads, bool once, string? cores = null)
    {
        Timing first = Time(program, words, threads, cores);
        Timing[] all =
        [
            .. Enumerable
                .Range(1, once || first.Seconds > LongSeconds ? 0 : Repeats - 1)
                .Select(_ => Time(program, words, threads, cores))
                .Append(first)
                .OrderBy(each => each.Seconds),
        ];
        return all[all.Length / 2];
    }

    private string[] Words(string line) =>
        [
            .. line.Split(' ')
                .Select(word =>
                    word switch
                    {
                        ['.', '/', .. var rest] => At(rest),
                        ['~', '/', .. var rest] => Path.Join(peers, rest),
                        ['^', '/', .. var rest] => Path.Join(cases, rest),
                        _ => word,
                    }
                ),
        ];
}
