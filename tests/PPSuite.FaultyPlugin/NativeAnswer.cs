using System.Runtime.InteropServices;

namespace PPSuite.Faulty;

/// <summary>Calls a native library that a test builds beside this plugin.</summary>
public static class NativeAnswer
{
    public static int Ask() => answer();

    [DllImport("front")]
    private static extern int answer();
}
