using PPSuite.Engine.Models.Plugins;

namespace PPSuite.Tests;

public class PluginCatalogTests : Workspace
{
    [Fact]
    public void BrokenPlugins_AreReported_AndHarmNothingElse()
    {
        byte[] good = File.ReadAllBytes(Path.Join(PluginFolders.Bundled, "PPSuite.Baselines.dll"));
        byte[] future = [.. good];

        // The attribute's blob: its length, the prologue, the version, and no named arguments.
        for (int at = 0; at < future.Length - 9; at++)
        {
            if (future.AsSpan(at).StartsWith(new byte[] { 8, 1, 0, 1, 0, 0, 0, 0, 0 }))
            {
                future[at + 3] = (byte)9;
            }
        }

        Write("plugins/half.dll", good[..(good.Length / 2)]);
        Write("plugins/future.dll", future);
        Write("plugins/twin/twin.dll", good);
        Outcome outcome = Run("plugins list --plugins ./plugins");
        Assert.All(
            [
                "half.dll: it is not a whole",
                "future.dll: it was built for contract version 9",
                "twin.dll: the name 'raw' already belongs",
            ],
            words => Assert.Contains(words, outcome.Errors)
        );
        Assert.Contains("transformer", outcome.Output);
    }
}
