using System.Runtime.InteropServices;

namespace PPSuite.Learning;

/// <summary>Loads libtorch, and picks where networks run.</summary>
public static partial class Devices
{
    private static readonly Lazy<bool> HasCuda = new(Load);

    /// <summary>
    /// <paramref name="request"/> is auto, cpu, cuda or cuda:N. Asking for CUDA where there is none is an error.
    /// </summary>
    public static Device Choose(string request, IReporter reporter)
    {
        int gpus = HasCuda.Value ? cuda.device_count() : 0;
        switch (request)
        {
            case "cpu":
                return CPU;
            case "auto":
                reporter.Info(gpus > 0 ? "Device: cuda:0." : "Device: cpu (no CUDA device was found).");
                return gpus > 0 ? new(DeviceType.CUDA, 0) : CPU;
            case "meta":
                // It has shapes and no data, which lets tests find tensors made on the wrong device.
                return new(DeviceType.META);
        }

        int index = GpuIndex(request);
        if (index >= gpus)
        {
            throw new InputException(
                $"--device {request} was asked for, and {gpus} CUDA devices were found. "
                    + "Use --device cpu, or install with ./install.sh --cuda on a machine with a GPU."
            );
        }

        return new(DeviceType.CUDA, index);
    }

    /// <summary>Small steps are bound by overhead, which more threads only add to.</summary>
    internal static void UseThreads(bool isHeavy) => set_num_threads(isHeavy ? Environment.ProcessorCount : 1);

    private static int GpuIndex(string request)
    {
        const string Prefix = "cuda:";
        bool isNumbered = request.StartsWith(Prefix, StringComparison.Ordinal);
        return isNumbered && int.TryParse(request.AsSpan(Prefix.Length), out int number) ? number : 0;
    }

    private static bool Load()
    {
        const int TrimThreshold = -1;
        const int MapThreshold = -3;
        const int Megabyte = 1 << 20;

        // Tensors come and go by the megabyte. Keeping freed memory saves mapping it again at every step.
        _ = mallopt(MapThreshold, 32 * Megabyte);
        _ = mallopt(TrimThreshold, 512 * Megabyte);

        // Idle threads that spin for long slow everything down wherever a core is shared.
        _ = setenv("GOMP_SPINCOUNT", "2000", 0);

        // TorchSharp hides the loader's own message behind advice on package references.
        string bridge = Path.Join(AppContext.BaseDirectory, "libLibTorchSharp.so");
        string library = Path.Join(AppContext.BaseDirectory, "libtorch.so");
        try
        {
            return cuda.is_available();
        }
        catch (Exception) when (File.Exists(bridge))
        {
            NativeLibrary.Load(library);
            NativeLibrary.Load(bridge);
            throw;
        }
    }

    [LibraryImport("libc")]
    private static partial int mallopt(int parameter, int value);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrite);
}
