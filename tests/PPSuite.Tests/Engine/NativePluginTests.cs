using PPSuite.Engine.Models.Plugins;

namespace PPSuite.Tests;

public class NativePluginTests : Workspace
{
    [Fact]
    public void APlugin_WhoseLibraryNeedsASibling_Loads()
    {
        Write("plugin/faulty.dll", File.ReadAllBytes(typeof(Faulty.FaultyPlugin).Assembly.Location));
        Write("back.c", "int half(void) { return 21; }");
        Write("front.c", "int half(void); int answer(void) { return 2 * half(); }");
        Tool("gcc", "-shared -fPIC -Wl,-soname,libback.so -o ./plugin/libback.so ./back.c");
        Tool("gcc", "-shared -fPIC -Wl,-rpath,$ORIGIN -o ./plugin/libfront.so ./front.c ./plugin/libback.so");

        PluginEntry plugin = PluginFile.Load(At("plugin/faulty.dll"));
        Type loaded = plugin.Methods[0].GetType().Assembly.GetType(typeof(Faulty.NativeAnswer).FullName);

        Assert.Equal(42, loaded.GetMethod(nameof(Faulty.NativeAnswer.Ask)).Invoke(null, null));
    }
}
