using System.Diagnostics;
using System.Globalization;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Messages;
using TorchSharp;
using static TorchSharp.torch;

namespace PPSuite.Benchmarks;

/// <summary>The measures that have no Python peer. Each runs as a process of its own.</summary>
internal static class Yardsticks
{
    public static void Run(string[] words)
    {
        int Number(int index) => int.Parse(words[index], CultureInfo.InvariantCulture);
        Console.WriteLine(
            words[0] switch
            {
                "recode" => $"fields {Recode(words[1], words[2])}",
                "quantiles" => $"seconds {Quantiles(words[1], words[2])}",
                _ => "rate "
                    + $"{Convolutions(Number(1), Number(2), Number(3), Number(4), Number(5), Number(6), trains: words[7] == "train")}",
            }
        );
    }

    /// <summary>
    /// ecCodes decodes each field and encodes it again on all cores, into a file that is flushed as a product is.
    /// </summary>
    private static int Recode(string folder, string target)
    {
        using var output = new AtomicFile(target);
        int count = 0;
        using (FileStream stream = File.Create(output.Temporary))
        {
            foreach (string path in Directory.GetFiles(folder, "*.grib2"))
            {
                using var scanner = new MessageScanner(InputFile.Open(path), new(WarningsOnly.Silent));
                Parallel.ForEach(
                    scanner.Messages().ToArray(),
                    new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
                    () => Array.Empty<double>(),
                    (each, _, values) =>
                    {
                        using CodesHandle message = CodesHandle.Of(scanner.Read(each.Message));
                        if (values.Length == 0)
                        {
                            values = new double[message.Size("values")];
                        }

                        message.Read("values", values);
                        message.Set("values", values);
                        lock (stream)
                        {
                            stream.Write(message.Message);
                            count++;
                        }

                        return values;
                    },
                    _ => { }
                );
            }
        }

        output.Commit();
        return count;
    }

    /// <summary>From forecasts in memory to 51 quantiles in memory, by the code that <c>apply</c> uses.</summary>
    private static double Quantiles(string modelPath, string forecasts)
    {
        ModelFile model = ModelFile.Load(modelPath);
        using ForecastSource source = ModelInputs.Open(model, new([forecasts], "", new(WarningsOnly.Silent)));
        using var data = new TrainingCache(source, null, source.Cycles, source.Leads, WarningsOnly.Silent, default);
        using var predictor = new Predictor(
            model,
            new Anet.AnetPlugin().Methods.First(method => method.Description.Name == model.Manifest.Method),
            source.Target,
            WarningsOnly.Silent,
            "cpu"
        );
        var maker = new ProductMaker(
            [new(Role.Percentile, [.. Enumerable.Range(0, 51).Select(i => (i + 0.5) / 0.51)])],
            source.Main.Quantity
        );
        long began = Stopwatch.GetTimestamp();
        foreach (
            Forecast[] leads in data
                .Cycles.Select((_, cycle) => predictor.Predict(predictor.InputFor(data, cycle, 51)).ToArray())
                .OneAhead()
        )
        {
            Array.ForEach(leads, forecast => maker.Make(forecast.AsDistribution(), []));
        }

        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }

    /// <summary>
    /// Samples a second of the transformer's convolutions and nothing else, on a grid of 32 × 64, in the quicker of
    /// libtorch's two layouts.
    /// </summary>
    private static double Convolutions(int width, int kernel, int heads, int depth, int steps, int members, bool trains)
    {
        Learning.Devices.Choose("cpu", WarningsOnly.Silent);
        set_num_threads(Environment.ProcessorCount);
        (int In, int Out, int Side)[] layers =
        [
            (4, width, kernel),
            (width, width, kernel),
            (width, width, kernel),
            .. Enumerable.Repeat(new[] { (width, 3 * heads, 1), (heads, width, 1) }, depth).SelectMany(each => each),
            (width, 2, 1),
        ];
        return Enumerable
            .Range(0, 2)
            .Max(layout =>
            {
                Tensor Field(int channels) =>
                    layout == 0
                        ? randn(members, channels, 32, 64)
                        : randn(members, 32, 64, channels).permute(0, 3, 1, 2);
                (Tensor Input, Tensor Weight, Tensor Slope)[] parts =
                [
                    .. layers.Select(
                        (layer, index) =>
                            (
                                Field(layer.In).requires_grad_(trains && index > 0),
                                randn(layer.Out, layer.In, layer.Side, layer.Side).requires_grad_(trains),
                                Field(layer.Out)
                            )
                    ),
                ];
                long began = 0;
                for (int step = -2; step < steps; step++)
                {
                    if (step == 0)
                    {
                        began = Stopwatch.GetTimestamp();
                    }

                    foreach ((Tensor input, Tensor weight, Tensor slope) in parts)
                    {
                        using DisposeScope scope = NewDisposeScope();
                        Tensor output = nn.functional.conv2d(
                            input,
                            weight,
                            padding: [weight.shape[2] / 2, weight.shape[2] / 2]
                        );
                        _ = trains
                            ? autograd.grad([output], input.requires_grad ? [input, weight] : [weight], [slope])
                            : null;
                    }
                }

                return steps / Stopwatch.GetElapsedTime(began).TotalSeconds;
            });
    }
}
