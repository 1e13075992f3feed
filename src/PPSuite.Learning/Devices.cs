using System.Runtime.InteropServices;

namespace PPSuite.Learning;

/// <summary>Loads libtorch, and picks where networks run.</summary>
public static partial class Devices
{
    private static readonly Lazy<bool> HasCuda = new(Load);

    /// <summary><paramref name="request"/> is auto, cpu, cuda or cuda:N. Asking for CUDA where there is none is an error.</summary>
    public static Device Choose(string request, IReporter reporter)
    {
        int gpus = HasCuda.Value ? cuda.device_count() : 0;
        if (request == "auto")
        {
            reporter.Info(gpus > 0 ? "Device: cuda:0." : "Device: cpu (no CUDA device was found).");
        }

        int index = request.StartsWith("cuda:", StringComparison.Ordinal) && int.TryParse(request.AsSpan(5), out int number) ? number : 0;
        return request switch
        {
            "cpu" => CPU,
            "auto" => gpus > 0 ? new(DeviceType.CUDA, 0) : CPU,

            // It has shapes and no data, which lets tests find tensors made on the wrong device.
            "meta" => new(DeviceType.META),
            _ when index < gpus => new(DeviceType.CUDA, index),
            _ => throw new InputException($"--device {request} was asked for, and {gpus} CUDA devices were found. Use --device cpu, or install with ./install.sh --cuda on a machine with a GPU."),
        };
    }

    /// <summary>Small steps are bound by overhead, which more threads only add to.</summary>
    internal static void UseThreads(bool isHeavy) => set_num_threads(isHeavy ? Environment.ProcessorCount : 1);

    private static bool Load()
    {
        const int TrimThreshold = -1, MapThreshold = -3;

        // Tensors come and go by the megabyte. Keeping freed memory saves mapping it again at every step.
        _ = mallopt(MapThreshold, 32 << 20) + mallopt(TrimThreshold, 512 << 20);

        // Idle threads that spin for long slow everything down wherever a core is shared.
        _ = setenv("GOMP_SPINCOUNT", "2000", 0);

        // TorchSharp hides the loader's own message behind advice on package references.
        string bridge = Path.Join(AppContext.BaseDirectory, "libLibTorchSharp.so"), library = Path.Join(AppContext.BaseDirectory, "libtorch.so");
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
