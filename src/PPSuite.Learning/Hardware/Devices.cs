namespace PPSuite.Learning;

/// <summary>Loads libtorch, and picks where networks run.</summary>
public static class Devices
{
    private const string NumberedGpu = "cuda:";

    // With auto, a forecast that is due must not stand behind hours of training.
    private static readonly TimeSpan PatienceOfAuto = TimeSpan.FromSeconds(30);

    // A process keeps its slots until it ends, as libtorch keeps its memory.
    private static readonly List<GpuSlot> Slots = [];
    private static readonly Dictionary<string, Device> Chosen = [];

    /// <summary>
    /// <paramref name="request"/> is auto, cpu, cuda or cuda:N. Asking for CUDA where there is none is an error. Where
    /// other processes fill the GPUs, this waits for its turn.
    /// </summary>
    public static Device Choose(string request, IReporter reporter)
    {
        _ = LibTorch.Loaded;
        switch (request)
        {
            case "cpu":
                return CPU;
            case "meta":
                // It has shapes and no data, which lets tests find tensors made on the wrong device.
                return new(DeviceType.META);
        }

        IReadOnlyList<Gpu> gpus = GpusFor(request);
        if (gpus.Count == 0)
        {
            reporter.Info("Device: cpu (no CUDA device was found).");
            return CPU;
        }

        lock (Chosen)
        {
            if (!Chosen.TryGetValue(request, out Device? device))
            {
                device = Claim(gpus, request == "auto" ? PatienceOfAuto : TimeSpan.MaxValue, reporter);
                Chosen[request] = device;
            }

            reporter.Info($"Device: {device}.");
            return device;
        }
    }

    /// <summary>The same, but auto keeps a network of small steps on the CPU, where it is quicker.</summary>
    internal static Device Choose(string request, bool isHeavy, IReporter reporter)
    {
        if (request != "auto" || isHeavy || Gpu.All.Count == 0)
        {
            return Choose(request, reporter);
        }

        reporter.Info("Device: cpu (this network is too small to gain from a GPU).");
        return CPU;
    }

    /// <summary>The GPUs that would serve auto, cuda or cuda:N. Only auto may have none.</summary>
    internal static IReadOnlyList<Gpu> GpusFor(string request)
    {
        IReadOnlyList<Gpu> gpus = Gpu.All;
        if (request.StartsWith(NumberedGpu, StringComparison.Ordinal))
        {
            bool isNumber = int.TryParse(request.AsSpan(NumberedGpu.Length), out int index);
            gpus = [.. gpus.Where(gpu => isNumber && gpu.Index == index)];
        }

        if (gpus.Count == 0 && request != "auto")
        {
            string cure = LibTorch.Loaded.IsBuiltForCuda
                ? "see that nvidia-smi lists the GPU and CUDA_VISIBLE_DEVICES does not hide it"
                : "take a libtorch that is built for CUDA, with ./install.sh --libtorch DIR or --cuda";
            throw new InputException(
                $"--device {request} was asked for, and {Gpu.All.Count} CUDA devices were found. "
                    + $"Use --device cpu, or {cure}."
            );
        }

        return gpus;
    }

    /// <summary>Small steps are bound by overhead, which more threads only add to.</summary>
    internal static void UseThreads(bool isHeavy)
    {
        // Asking comes first, since at a thread's first question libtorch gives it whatever any thread last set.
        _ = get_num_threads();
        set_num_threads(isHeavy ? Environment.ProcessorCount : 1);
    }

    private static Device Claim(IReadOnlyList<Gpu> gpus, TimeSpan patience, IReporter reporter)
    {
        if (Slots.Find(held => gpus.Contains(held.Gpu)) is { } own)
        {
            return own.Gpu.Device;
        }

        if (GpuSlot.Take(gpus, patience, reporter) is not { } slot)
        {
            reporter.Warn($"No GPU came free in {patience.TotalSeconds} s, so this runs on the CPU.");
            return CPU;
        }

        if (!HasRoomToStart(slot.Gpu))
        {
            reporter.Warn($"Other programs have filled the memory of {slot.Gpu}, so this runs on the CPU.");
            slot.Dispose();
            return CPU;
        }

        Slots.Add(slot);
        return slot.Gpu.Device;
    }

    /// <summary>Starts CUDA and its matrix library. The memory stays in libtorch's cache, for the weights.</summary>
    private static bool HasRoomToStart(Gpu gpu)
    {
        const long Side = 4096;
        try
        {
            using DisposeScope scope = NewDisposeScope();
            Tensor square = zeros(Side, Side, device: gpu.Device);
            square.Times(square).sum().item<float>();
            return true;
        }
        catch (Exception error) when (MemoryFallback.IsOutOfMemory(error))
        {
            return false;
        }
    }
}
