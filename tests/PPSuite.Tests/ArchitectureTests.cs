using System.Xml.Linq;

namespace PPSuite.Tests;

public class ArchitectureTests
{
    [Fact]
    public void References_PointOneWay()
    {
        var allowed = new Dictionary<string, string>
        {
            ["Contracts"] = "",
            ["Statistics"] = "Contracts",
            ["Formats"] = "Contracts",
            ["Learning"] = "Statistics",
            ["Engine"] = "Formats Statistics",
            ["Operations"] = "Engine",
            ["Cli"] = "Learning Operations",
        };
        static string References(string project) => string.Join(' ', XDocument.Load(Path.Join(Workspace.Checkout, project)).Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include").Value)["PPSuite.".Length..]).Order());
        Assert.All(allowed, pair => Assert.Equal(pair.Value, References($"src/PPSuite.{pair.Key}/PPSuite.{pair.Key}.csproj")));
        Assert.Equal("Learning Statistics", References("plugins/Directory.Build.props"));
        Assert.All(Directory.GetFiles(Path.Join(Workspace.Checkout, "plugins"), "*.csproj", SearchOption.AllDirectories), project => Assert.Empty(XDocument.Load(project).Descendants("ProjectReference")));
    }

    [Fact]
    public void HostProjects_HaveNoPublicTypes() => Assert.Empty(new[] { typeof(Field), typeof(Trainer), typeof(Operations.Suite), typeof(Cli.Program) }.SelectMany(type => type.Assembly.GetExportedTypes()));

    [Fact]
    public void Baselines_DoNotUseLibtorch() => Assert.DoesNotContain(typeof(Baselines.BaselinesPlugin).Assembly.GetReferencedAssemblies(), name => name.Name is "TorchSharp" or "PPSuite.Learning");
}
