using System.Text.RegularExpressions;
using System.Xml.Linq;
using PPSuite.Engine.Training;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;

namespace PPSuite.Tests;

public class ArchitectureTests
{
    private static readonly System.Reflection.Assembly[] HostAssemblies =
    [
        typeof(Field).Assembly,
        typeof(Trainer).Assembly,
        typeof(Suite).Assembly,
        typeof(Cli.Program).Assembly,
    ];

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
            ["Library"] = "Engine",
            ["Cli"] = "Learning Library Operations",
        };
        static string References(string project) =>
            string.Join(
                ' ',
                XDocument
                    .Load(Path.Join(Workspace.Checkout, project))
                    .Descendants("ProjectReference")
                    .Select(reference =>
                        Path.GetFileNameWithoutExtension(reference.Attribute("Include").Value)["PPSuite.".Length..]
                    )
                    .Order()
            );
        Assert.All(allowed, pair =>
            Assert.Equal(pair.Value, References($"src/PPSuite.{pair.Key}/PPSuite.{pair.Key}.csproj"))
        );
        Assert.Equal("Learning Statistics", References("plugins/Directory.Build.props"));
        Assert.All(
            Directory.GetFiles(Path.Join(Workspace.Checkout, "plugins"), "*.csproj", SearchOption.AllDirectories),
            project => Assert.Empty(XDocument.Load(project).Descendants("ProjectReference"))
        );
    }

    /// <summary>Each folder may use only those before it. A dot is the project's own folder.</summary>
    [Theory]
    [InlineData(
        "Formats",
        "Files Variables Producers Settings Geometries Fields Tables Containers Observations Products Messages "
            + "Grib NetCdf Zarr Gis Metar Bufr Delimited Transcripts Catalog"
    )]
    [InlineData(
        "Engine",
        "Support Notes Timing Sources Alignment Models Models/Plugins Models/Auto Corrections Streams Dependence "
            + "Scenarios "
            + "Forecasting Blends Updates "
            + "Formulas Remapping Derived Products Verification Reports Plots Issuing Sharding Explaining Inspection "
            + "Training Backtesting "
            + "Experiments"
    )]
    [InlineData(
        "Operations",
        "Basics Feeds Configuration Inputs State Jobs Running Mending Status Viewing Pages Scheduling ."
    )]
    [InlineData("Cli", "Terminal Options Demo Verbs Verbs/Suites .")]
    public void Folders_AreNamespaces_AndUseOnlyEarlierOnes(string project, string order)
    {
        string root = Path.Join(Workspace.Checkout, "src", $"PPSuite.{project}");
        string[] folders = order.Split(' ');
        string NamespaceOf(string folder) => $"PPSuite.{project}.{folder.Replace('/', '.')}".TrimEnd('.');
        ILookup<string, Type> types = HostAssemblies
            .SelectMany(assembly => assembly.GetTypes())
            .Where(type => !type.IsNested)
            .ToLookup(type => type.Namespace);
        List<string> faults = [];
        foreach (string file in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories))
        {
            string folder = Path.GetRelativePath(root, Path.GetDirectoryName(file));
            string code = File.ReadAllText(file);
            Assert.Contains(folder, folders);
            Assert.Contains($"\nnamespace {NamespaceOf(folder)};", "\n" + code);
            foreach (string later in folders.SkipWhile(each => each != folder).Skip(1).Select(NamespaceOf))
            {
                if (Uses(code, NamespaceOf(folder), later, types[later]))
                {
                    faults.Add($"{Path.GetFileName(file)} in {folder} uses {later}");
                }
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));

        // A global using would hide a use from this test.
        Assert.DoesNotMatch(
            $"<Using [^>]*PPSuite.{project}",
            File.ReadAllText(Path.Join(root, $"PPSuite.{project}.csproj"))
        );
    }

    [Fact]
    public void HostProjects_HaveNoPublicTypes() =>
        Assert.Empty(HostAssemblies.SelectMany(assembly => assembly.GetExportedTypes()));

    [Fact]
    public void Baselines_DoNotUseLibtorch() =>
        Assert.DoesNotContain(typeof(Baselines.BaselinesPlugin).Assembly.GetReferencedAssemblies(), name =>
            name.Name is "TorchSharp" or "PPSuite.Learning"
        );

    /// <summary>
    /// By a using, by a qualified name, or by a bare one where the other namespace encloses this one.
    /// </summary>
    private static bool Uses(string code, string own, string other, IEnumerable<Type> types)
    {
        string names = string.Join('|', types.Select(type => Regex.Escape(type.Name)));
        bool encloses = own.StartsWith($"{other}.", StringComparison.Ordinal);
        string mention = encloses ? $@"\b({names})\.\w" : $@"\b{other.Split('.')[^1]}\.({names})\b";
        return code.Contains($"using {other};") || Regex.IsMatch(code, mention);
    }
}
