using System.Runtime.InteropServices;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Messages;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Cli.Verbs;

internal sealed class DoctorVerb() : Verb("doctor", "Check that the libraries and plugins load.", "doctor")
{
    protected override int Run(Session session)
    {
        (string Name, Func<string> Check)[] checks =
        [
            ("PPSuite", () =>
                $"{Manifest.Version} on {RuntimeInformation.FrameworkDescription}, "
                + $"{Text.Count(Environment.ProcessorCount, "core")}"
            ),
            ("ecCodes", EcCodesWorks),
            ("netCDF-C", () => NcLibrary.Version),
            ("libtorch", () => TorchWorks(session.Reporter)),
            ("plugins", PluginsLoad),
            ("scratch", ScratchSpace),
        ];
        string[][] rows = [.. checks.Select(each => Outcome(each.Name, each.Check))];
        session.Output.Table(rows);
        return rows.All(row => row[0] == "ok") ? ExitCode.Done : ExitCode.Failed;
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
        using TorchSharp.torch.Tensor ones = TorchSharp.torch.ones(3, device: device);
        using TorchSharp.torch.Tensor sum = ones.sum();
        if (sum.item<float>() != 3)
        {
            throw new ArithmeticException("it adds wrongly");
        }

        return $"{TorchSharp.torch.__version__} on {device}";
    }

    private static string PluginsLoad()
    {
        PluginEntry[] entries = [.. Catalogs.Standard().Entries];
        if (entries.FirstOrDefault(entry => entry.Problem is not null) is { } broken)
        {
            throw new InputException($"{broken.Path}: {broken.Problem}");
        }

        if (entries.Length == 0)
        {
            throw new InputException($"there are none in {PluginFolders.Bundled}. Run install.sh again.");
        }

        return $"{Text.Count(entries.Sum(entry => entry.Methods.Count), "method")} in "
            + $"{Text.Count(entries.Length, "plugin")}";
    }

    private static string ScratchSpace()
    {
        var drive = new DriveInfo(Path.GetDirectoryName(Scratch.NewPath())!);
        return $"{drive.AvailableFreeSpace >> 30} GB free in {Path.GetTempPath()}";
    }
}
