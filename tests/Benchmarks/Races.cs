using System.Globalization;
using PPSuite.Formats.Files;

namespace PPSuite.Benchmarks;

/// <summary>Each job beside its peer. A ratio above 1 means that PPSuite is the faster.</summary>
internal sealed class Races(Bench bench)
{
    // The EMOS peer reads real cases, so it is handed the workload in their form.
    private const string EmosOnWorkload = """
        import runpy, sys, types, numpy, xarray
        peers, folder = sys.argv[1:]
        sys.path.insert(0, peers)
        import cases
        data, truth = xarray.load_dataset(folder + "/forecasts-train.nc"), xarray.load_dataset(folder + "/observations-train.nc").t2m.values
        few = numpy.where(numpy.arange(truth.shape[1])[:, None] < 5, truth, numpy.nan)
        cases.load = lambda _: types.SimpleNamespace(variable="t2m", members=data.t2m.values, valid=(data.time + data.step).values, train=truth, test=few)
        sys.argv = ["emos.py", folder, "--seasonal"]
        runpy.run_path(peers + "/emos.py")
        """;

    private const string Gusts = "^/germany-gusts";

    private Timing? _drnPeer;

    private string Stations => bench.Workload("stations", "stations");

    private string Globe => bench.Workload("global", "--rows 720 --train 16 --test 1 grid");

    private string Simple => Cycle("simple", "grid_simple");

    private string TrainOnStations =>
        $"train --variable t2m --forecasts {Stations}/forecasts-train.nc --observations "
        + $"{Stations}/observations-train.nc";

    public void Run()
    {
        Console.WriteLine(
            "| Job | PPSuite | Peer | Ratio | Peak MB, ours / peer's | Note |\n| --- | --- | --- | --- | --- | --- |"
        );
        (string Name, Action<string> Run)[] races =
        [
            ("extract, simple packing", name => Extract(name, Simple)),
            ("extract, CCSDS", name => Extract(name, Cycle("ccsds", "grid_ccsds"))),
            ("emos, fitting", Emos),
            ("drn, training", name => OnGusts(name, "drn")),
            ("auto, training", name => OnGusts(name, "auto")),
            ("anet2", Anet2),
            ("every case", EveryCase),
            ("transformer, default", name => Transformer(name, "default", 16, 3, 8, 1, 100)),
            ("transformer, paper", name => Transformer(name, "paper", 64, 5, 64, 5, 20)),
            ("transformer, global", GlobalTransformer),
            ("second core", SecondCore),
            ("apply, grid", ApplyOnGrid),
            ("apply, 2,000 stations", ApplyAtStations),
            ("--help", name => Row(name, bench.Ours("--help"), null)),
        ];
        races.Where(race => bench.Wants(race.Name)).ToList().ForEach(race => race.Run(race.Name));
    }

    /// <summary>With no <paramref name="figures"/>, the times of the whole processes are compared.</summary>
    private static void Row(
        string name,
        Timing ours,
        Timing? peer,
        (double Ours, double Peer)? figures = null,
        string unit = "s",
        string note = ""
    )
    {
        (double mine, double theirs) = figures ?? (ours.Seconds, peer?.Seconds ?? 0);
        string Shown(double value) => $"{(value >= 100 ? $"{value:N0}" : $"{value:G3}")} {unit}";
        Console.WriteLine(
            $"| {name} | {Shown(mine)} | {(peer is null ? "" : Shown(theirs))} | "
                + $"{(peer is null ? "" : $"{(unit == "s" ? theirs / mine : mine / theirs):0.00}")} | "
                + $"{ours.Megabytes:0}{(peer is null ? "" : $" / {peer.Megabytes:0}")} | {note} |"
        );
    }

    private string Cycle(string name, string packing) => bench.Workload(name, $"--packing {packing} cycle");

    private void Extract(string name, string folder) =>
        Row(
            name,
            bench.Ours(
                $"extract --forecasts {folder}/*.grib2 --stations {folder}/stations.csv --variable t2m --out ./out.nc"
            ),
            bench.Peer($"~/extract.py eccodes {folder}", peer => peer.Seconds)
        );

    private double Crps(string model, string variable, string forecasts, string observations, out Timing applying)
    {
        applying = bench.Ours(
            $"apply --model {model} --forecasts {forecasts} --percentiles "
                + $"{string.Join(',', Enumerable.Range(0, 51).Select(i => (i + 0.5) / 0.51))} --out ./out.nc",
            once: true
        );
        return bench
            .Ours($"verify --variable {variable} --forecasts ./out.nc --observations {observations}", once: true)
            .After("  crps ");
    }

    private void Emos(string name)
    {
        Timing ours = bench.Ours($"{TrainOnStations} --method emos --out ./emos.ppm");
        Timing peer = bench.Peer($"~/ {Stations}", each => each.After("fit_seconds"), EmosOnWorkload);
        Row(
            name,
            ours,
            peer,
            (ours.After("Fitted in"), peer.After("fit_seconds")),
            note: $"Whole processes {ours.Seconds:0.0} and {peer.Seconds:0.0} s. "
                + "CRPS "
                + $"{Crps("./emos.ppm", "t2m", $"{Stations}/forecasts-test.nc", $"{Stations}/observations-test.nc", out _):0.0000}"
        );
    }

    private void OnGusts(string name, string method)
    {
        Timing ours = bench.Ours(
            $"train --method {method} --variable fg10 --predictors si10 --forecasts {Gusts}/forecasts.nc "
                + $"--observations {Gusts}/observations-train.csv --out ./drn.ppm"
        );
        Timing peer = _drnPeer ??= bench.Peer($"~/drn.py {Gusts}", each => each.Seconds, python: Bench.TorchPython);
        Row(
            name,
            ours,
            peer,
            note: "CRPS "
                + $"{Crps("./drn.ppm", "fg10", $"{Gusts}/forecasts.nc", $"{Gusts}/observations-test.csv", out _):0.0000} "
                + $"and {peer.After("\"drn\""):0.0000}"
        );
    }

    /// <summary>
    /// One epoch each. The peer's time for quantiles has no reading or writing in it, so neither has the figure beside
    /// it.
    /// </summary>
    private void Anet2(string name)
    {
        Timing ours = bench.Ours(
            $"{TrainOnStations} --method anet2 --predictors tcc --set preset=paper --set epochs=1 --out ./anet2.ppm",
            once: true
        );
        Timing peer = bench.Peer(
            $"~/anet2.py {Stations} 1",
            each => -each.After("forecasts_per_second"),
            python: Bench.TorchPython
        );
        double crps = Crps(
            "./anet2.ppm",
            "t2m",
            $"{Stations}/forecasts-test.nc",
            $"{Stations}/observations-test.nc",
            out Timing whole
        );
        Row(
            $"{name}, training",
            ours,
            peer,
            (ours.After("steps, at"), peer.After("forecasts_per_second")),
            "/s",
            $"CRPS {crps:0.0000} and {peer.After("\"crps\""):0.0000}"
        );
        Timing quantiles = bench.Yardstick($"quantiles ./anet2.ppm {Stations}/forecasts-test.nc");
        Row(
            $"{name}, 51 quantiles",
            quantiles,
            peer,
            (quantiles.After("seconds"), peer.After("predict_seconds")),
            note: $"The whole of `apply` takes {whole.Seconds:0.0} s and {whole.Megabytes:0} MB"
        );
    }

    /// <summary>The memory of a network that trains on a record of EUPPBench's size.</summary>
    private void EveryCase(string name) =>
        Row(name, bench.Ours($"{TrainOnStations} --method anet2 --predictors tcc --out ./all.ppm", once: true), null);

    /// <summary>
    /// Applying is timed by the difference between two numbers of cycles, which takes the start-up out.
    /// </summary>
    private void Transformer(string name, string preset, int width, int kernel, int heads, int depth, int steps)
    {
        string grid = bench.Workload("grid", "grid");
        string sizes = $"{width} {kernel} {heads} {depth} {steps}";
        Timing training = bench.Ours(
            "train --method transformer --variable t2m --predictors t850,lsm --forecasts "
                + $"{grid}/forecasts-train.nc --observations {grid}/observations-train.nc --to 1940-03-01 "
                + $"--set preset={preset} --set batch=1 --set epochs={Math.Max(steps / 16, 2)} --set "
                + "patience=100 --out ./transformer.ppm",
            once: true
        );
        Timing alone = bench.Yardstick($"convolutions {sizes} 20 train");
        Row($"{name}, training", training, alone, (training.After("steps, at"), alone.After("rate")), "/s");
        Timing Apply(int cycles) =>
            bench.Ours(
                $"apply --model ./transformer.ppm --forecasts {grid}/forecasts-train.nc --to "
                    + $"{new DateTime(1940, 1, 1).AddDays(6 * cycles - 1):yyyy-MM-dd} --members --out ./out.grib2"
            );
        Timing few = Apply(2);
        Timing many = Apply(2 + 2 * steps);
        alone = bench.Yardstick($"convolutions {sizes} 20 apply");
        Row($"{name}, applying", many, alone, (2 * steps / (many.Seconds - few.Seconds), alone.After("rate")), "/s");
    }

    /// <summary>One lead of 50 members at 0.25°. The peer is our own <c>mbm</c>.</summary>
    private void GlobalTransformer(string name)
    {
        Timing Apply(string method) =>
            bench.Ours(
                $"apply --model ./global-{method}.ppm --forecasts {Globe}/forecasts-test.nc --members --out ./out.grib2"
            );

        Row(
            $"{name}, training",
            TrainOnGlobe("transformer", "--predictors t850,lsm --set epochs=1 --set steps=5 "),
            TrainOnGlobe("mbm", "")
        );
        Row($"{name}, applying", Apply("transformer"), Apply("mbm"));
    }

    /// <summary>The peer is the same command on one core.</summary>
    private void SecondCore(string name)
    {
        TrainOnGlobe("emos", "");
        string apply =
            $"apply --model ./global-emos.ppm --forecasts {Globe}/forecasts-train.nc --members --percentiles 10,50,90 "
            + "--out ./out.grib2";
        Row(name, bench.Ours(apply), bench.OnOneCore(apply));
    }

    private Timing TrainOnGlobe(string method, string options) =>
        bench.Ours(
            $"train --method {method} --variable t2m --forecasts {Globe}/forecasts-train.nc --observations "
                + $"{Globe}/observations-train.nc {options}--out ./global-{method}.ppm",
            once: true
        );

    /// <summary>
    /// A model of the cycle's own stations and leads, from simulated days that are the cycle again with noise.
    /// </summary>
    private string StationModel()
    {
        if (!File.Exists(bench.At("cycle.ppm")))
        {
            bench.Ours(
                $"extract --forecasts {Simple}/*.grib2 --stations {Simple}/stations.csv --variable t2m --out "
                    + "./cycle.csv",
                once: true
            );
            string[][] rows =
            [
                .. File.ReadLines(bench.At("cycle.csv"))
                    .Skip(1)
                    .Select(line => line.Split(','))
                    .Where(cells => cells[3] is "0" or "1" or "2"),
            ];
            Random random = new(1);
            static DateTime Day(int day) => new DateTime(2023, 1, 1).AddDays(3 * day);
            static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
            File.WriteAllLines(
                bench.At("days.csv"),
                Enumerable
                    .Range(0, 20)
                    .SelectMany(day => rows.Select(row => $"{row[0]},{Text.Time(Day(day))},{row[2]},{row[3]},{row[4]}"))
                    .Prepend("station,reference_time,lead_hours,member,t2m [K]")
            );
            File.WriteAllLines(
                bench.At("seen.csv"),
                Enumerable
                    .Range(0, 20)
                    .SelectMany(day =>
                        rows.Where(row => row[3] == "0")
                            .Select(row =>
                                $"{row[0]},{Text.Time(Day(day).AddHours(Number(row[2])))},{Number(row[4]) + 3 * random.NextDouble():0.00}"
                            )
                    )
                    .Prepend("station,time,t2m [K]")
            );
            bench.Ours(
                "train --method emos --variable t2m --forecasts ./days.csv --observations ./seen.csv "
                    + $"--stations {Simple}/stations.csv --out ./cycle.ppm",
                once: true
            );
        }

        return "./cycle.ppm";
    }

    private void ApplyOnGrid(string name) =>
        Row(
            name,
            bench.Ours(
                $"apply --model {StationModel()} --forecasts {Simple}/*.grib2 --grid --members --out ./out.grib2"
            ),
            bench.Yardstick($"recode {Simple} ./out.grib2")
        );

    private void ApplyAtStations(string name)
    {
        bench.Ours(
            $"extract --forecasts {Simple}/*.grib2 --stations {Simple}/stations.csv --variable t2m --out ./cycle.nc",
            once: true
        );
        Row(
            $"{name}, from GRIB2",
            bench.Ours($"apply --model {StationModel()} --forecasts {Simple}/*.grib2 --out ./out.nc"),
            null
        );
        Row(
            $"{name}, from NetCDF",
            bench.Ours($"apply --model {StationModel()} --forecasts ./cycle.nc --out ./out.nc"),
            null
        );
    }
}
