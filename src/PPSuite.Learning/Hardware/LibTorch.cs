using System.Runtime.InteropServices;

namespace PPSuite.Learning;

/// <summary>
/// The libtorch that this process has loaded: the bundled one, or that of <see cref="LibTorchFolder"/>.
/// </summary>
internal sealed partial record LibTorch(string Folder, Version Version, bool IsBuiltForCuda)
{
    private const string CudaLibrary = "libtorch_cuda.so";
    private const string Bindings = "libLibTorchSharp.so";

    // libtorch promises no binary interface from one release to the next, so only those that were tried are taken.
    private static readonly Version[] Tried = [new(2, 10), new(2, 11)];

    private static readonly Lazy<LibTorch> Once = new(Load);

    public static LibTorch Loaded => Once.Value;

    private static string Cure =>
        $"Name a libtorch or PyTorch {string.Join(" or ", Tried.AsEnumerable())} in {LibTorchFolder.Variable} or "
        + "./install.sh --libtorch, or install without either.";

    /// <summary>Makes TorchSharp call this loader in place of its own. The build gives it the hook.</summary>
    public static void TakeOverLoading() => AppContext.SetData("PPSuite.LoadLibTorch", () =>
        {
            _ = Loaded;
        });

    /// <summary>Refuses a release that the bindings have not been run with. Null stands for one before 2.9.</summary>
    public static void RequireTried(Version? version, string folder)
    {
        if (version is null || !Tried.Contains(new(version.Major, version.Minor)))
        {
            string release = version is null ? "older than 2.9" : $"release {version}";
            throw new InputException($"The libtorch in {folder} is {release}, which does not fit PPSuite. {Cure}");
        }
    }

    private static LibTorch Load()
    {
        TuneProcess();
        string named = LibTorchFolder.Named ?? FolderWith(LibTorchFolder.MainLibrary);
        string folder = LibTorchFolder.Within(named)
            ?? throw new InputException($"There is no {LibTorchFolder.MainLibrary} in {named}. {Cure}");

        Version? version = VersionOf(Open(folder, LibTorchFolder.MainLibrary));
        RequireTried(version, folder);
        Open(folder, "libtorch.so");
        bool isBuiltForCuda = File.Exists(Path.Join(folder, CudaLibrary));
        if (isBuiltForCuda)
        {
            Open(folder, CudaLibrary);
            RuntimeCompiler.LoadBuiltins();
        }

        Open(FolderWith(Bindings), Bindings);
        TakeOverLoading();
        return new(Path.TrimEndingDirectorySeparator(folder), version!, isBuiltForCuda);
    }

    /// <summary>A program that is built for no one platform keeps its native libraries in a folder below.</summary>
    private static string FolderWith(string library)
    {
        string below = Path.Join(AppContext.BaseDirectory, "runtimes", "linux-x64", "native");
        return File.Exists(Path.Join(below, library)) ? below : AppContext.BaseDirectory;
    }

    private static nint Open(string folder, string name)
    {
        string path = Path.Join(folder, name);
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The last line is the system loader's own, and names what is missing.
            string reason = error.Message.TrimEnd().Split('\n')[^1];
            throw new InputException($"{path} cannot be loaded: {reason}. {Cure}");
        }
    }

    private static unsafe Version? VersionOf(nint library)
    {
        if (!NativeLibrary.TryGetExport(library, "aoti_torch_abi_version", out nint function))
        {
            return null;
        }

        // The major, minor and patch numbers are the three highest bytes.
        ulong packed = ((delegate* unmanaged<ulong>)function)();
        return new((byte)(packed >> 56), (byte)(packed >> 48), (byte)(packed >> 40));
    }

    private static void TuneProcess()
    {
        const int TrimThreshold = -1;
        const int MapThreshold = -3;
        const int Megabyte = 1 << 20;

        // Tensors come and go by the megabyte. Keeping freed memory saves mapping it again at every step.
        _ = mallopt(MapThreshold, 32 * Megabyte);
        _ = mallopt(TrimThreshold, 512 * Megabyte);

        // Idle threads that spin for long slow everything down wherever a core is shared.
        _ = setenv("GOMP_SPINCOUNT", "2000", 0);
    }

    [LibraryImport("libc")]
    private static partial int mallopt(int parameter, int value);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrite);
}
