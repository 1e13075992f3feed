namespace PPSuite.Learning;

/// <summary>What dropout draws from. Each thread has its own, so that networks can train side by side.</summary>
internal static class RandomState
{
    [ThreadStatic]
    private static Generator? _ofThread;

    /// <summary>It also seeds libtorch's own generators, which serve a GPU and any plugin's other draws.</summary>
    public static void Seed(int seed, Device device)
    {
        _ofThread?.Dispose();
        _ofThread = new((ulong)seed);
        manual_seed(seed);
        if (device.type == DeviceType.CUDA)
        {
            // Unlike PyTorch's, TorchSharp's manual_seed leaves the GPU's generators alone.
            cuda.manual_seed_all(seed);
        }
    }

    public static uint NextSeed() => (uint)randint(int.MaxValue, [1], generator: _ofThread).item<long>();
}
