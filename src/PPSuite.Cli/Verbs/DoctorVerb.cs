using System.Runtime.InteropServices;

namespace PPSuite.Cli;

internal sealed class DoctorVerb() : Verb("doctor", "Check that the libraries and plugins load.", "doctor")
{
    protected override int Run(Session session)
    {
        (string Name, Func<string> Check)[] checks =
        [
            ("PPSuite", () => $"{Manifest.Version} on {RuntimeInformation.FrameworkDescription}, {Text.Count(Environment.ProcessorCount, "core")}"),
            ("ecCodes", EcCodesWorks),
            ("netCDF-C", () => NetCdf.Version),
            ("libtorch", () => TorchWorks(session.Reporter)),
            ("plugins", PluginsLoad),
            ("scratch", () => $"{new DriveInfo(Path.GetDirectoryName(Scratch.NewPath())!).AvailableFreeSpace >> 30} GB free in {Path.GetTempPath()}"),
        ];
        string[][] rows = [.. checks.Select(each => Outcome(each.Name, each.Check))];
        session.Output.Table(rows);
        return rows.All(row => row[0] == "ok") ? Program.Done : Program.Failed;
    }

    private static string[] Outcome(string name, Func<string> check)
    {
        try
        {
            return ["ok", name, check()];
        }
        catch (Exception error)
        {
            return ["FAIL", name, Errors.Unwrap(error).Message];
        }
    }

    private static string EcCodesWorks()
    {
        // The library can be there without its definitions and samples.
        using CodesHandle sample = CodesHandle.FromSample("GRIB2");
        return EcCodes.Version;
    }

    private static string TorchWorks(IReporter reporter)
    {
        TorchSharp.torch.Device device = Learning.Devices.Choose("auto", reporter);
        using TorchSharp.torch.Tensor ones = TorchSharp.torch.ones(3, device: device), sum = ones.sum();
        return sum.item<float>() == 3 ? $"{TorchSharp.torch.__version__} on {device}" : throw new ArithmeticException("it adds wrongly");
    }

    private static string PluginsLoad()
    {
        PluginEntry[] entries = [.. PluginCatalog.Standard().Entries];
        return entries.FirstOrDefault(entry => entry.Problem is not null) is { } broken ? throw new InputException($"{broken.Path}: {broken.Problem}")
            : entries.Length == 0 ? throw new InputException($"there are none in {PluginCatalog.BundledFolder}. Run install.sh again.")
            : $"{Text.Count(entries.Sum(entry => entry.Methods.Count), "method")} in {Text.Count(entries.Length, "plugin")}";
    }
}
