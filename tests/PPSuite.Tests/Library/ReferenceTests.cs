using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace PPSuite.Tests;

/// <summary>
/// docs/reference is made from the packages' XML documentation. With PPSUITE_WRITE_REFERENCE=1, this test writes it.
/// </summary>
public class ReferenceTests
{
    [Theory]
    [InlineData("PPSuite", "PPSuite.Library")]
    [InlineData("PPSuite.Contracts", "PPSuite.Contracts")]
    [InlineData("PPSuite.Statistics", "PPSuite.Statistics")]
    [InlineData("PPSuite.Learning", "PPSuite.Learning")]
    public void TheReference_IsThatOfTheCode(string package, string assembly)
    {
        ILookup<string, XElement> comments = XDocument
            .Load(Path.Join(AppContext.BaseDirectory, $"{assembly}.xml"))
            .Descendants("member")
            .ToLookup(member => Regex.Replace(member.Attribute("name").Value[2..], @"`+\d|\(.*", ""));
        string[] recorded =
        [
            .. Directory
                .GetFiles(Path.Join(Workspace.Checkout, "src", assembly), "PublicAPI.*.txt")
                .SelectMany(File.ReadLines),
        ];
        var page = new StringBuilder(
            $"# {package}\n\nThe public types of the package, from its XML documentation. [From a program](../library.md) is the guide.\n"
        );
        foreach (
            Type type in Assembly
                .Load(assembly)
                .GetExportedTypes()
                .OrderBy(type => type.FullName, StringComparer.Ordinal)
        )
        {
            string name = Regex.Replace(type.FullName, @"`\d", "").Replace('+', '.');
            page.Append(
                $"\n## {name[(type.Namespace.Length + 1)..]}\n\n{TextOf(comments[name].FirstOrDefault())}".TrimEnd()
                    + "\n"
            );
            string[] members = [.. MembersOf(name, recorded, comments)];
            page.Append(members.Length > 0 ? $"\n{string.Concat(members)}" : "");
        }

        string path = Path.Join(Workspace.Checkout, "docs", "reference", $"{package}.md");
        if (Environment.GetEnvironmentVariable("PPSUITE_WRITE_REFERENCE") == "1")
        {
            Formats.Files.AtomicFile.WriteText(path, $"{page}");
        }

        Assert.Equal($"{page}", File.ReadAllText(path));
    }

    /// <summary>The signatures are the recorded ones, without what the compiler adds to a record.</summary>
    private static IEnumerable<string> MembersOf(string type, string[] recorded, ILookup<string, XElement> comments)
    {
        var ofType = new Regex(
            $@"^(?<kind>(?:[a-z]+ )*){Regex.Escape(type)}(?:<\w+>)?\.(?<name>\w+)(?<rest>(?:<[\w, ]+>)?\(.*\)|\[.*\])?(?:\.get)?(?: = .*)?(?: -> (?<result>.*))$"
        );
        string[] added =
        [
            "Equals",
            "GetHashCode",
            "ToString",
            "Deconstruct",
            "PrintMembers",
            "EqualityContract",
            "Invoke",
        ];
        foreach (
            Match member in recorded
                .Order(StringComparer.Ordinal)
                .Select(line => ofType.Match(line))
                .Where(match => match.Success)
        )
        {
            string name = member.Groups["name"].Value;
            string rest = member.Groups["rest"].Value;
            bool isConstructor = type.EndsWith($".{name}", StringComparison.Ordinal);
            if (added.Contains(name) || (isConstructor && rest.EndsWith(" original)", StringComparison.Ordinal)))
            {
                continue;
            }

            string result = isConstructor ? "new" : member.Groups["result"].Value;
            string signature = Regex.Replace(
                $"{member.Groups["kind"]}{result} {name}{rest}",
                @"(System(\.[A-Z]\w+)*?|PPSuite(\.(Contracts|Statistics|Learning))?|TorchSharp(\.torch)?)\.(?=\w+[^\w.])|!",
                ""
            );
            XElement comment = comments[$"{type}.{(isConstructor ? "#ctor" : name == "this" ? "Item" : name)}"]
                .MinBy(each => Misfit(each.Attribute("name").Value, rest));
            yield return $"- `{signature}` {(isConstructor ? "" : TextOf(comment))}".TrimEnd() + "\n";
        }
    }

    /// <summary>
    /// Tells overloads apart: how many of the words for parameters' types in a comment's id a signature lacks.
    /// </summary>
    private static int Misfit(string id, string parameters)
    {
        static string AsKeyword(string type) =>
            type switch
            {
                "Int32" => "int",
                "Single" => "float",
                "Boolean" => "bool",
                _ => type,
            };

        string[] types =
        [
            .. Regex
                .Matches(Regex.Match(id, @"\(.*").Value, @"[A-Z]\w*(?![\w.])")
                .Select(word => AsKeyword(word.Value)),
        ];
        int shared = types.Count(type => parameters.Contains(type, StringComparison.OrdinalIgnoreCase));
        return 10 * (types.Length - shared) - shared;
    }

    private static string TextOf(XElement comment)
    {
        static string Of(XNode node) =>
            node switch
            {
                XText text => text.Value,
                XElement { Name.LocalName: "see" } see =>
                    $"`{Regex.Replace(see.Attribute("cref")?.Value ?? see.Value, @"`+\d|\(.*", "").Split('.', ':')[^1]}`",
                XElement { Name.LocalName: "paramref" or "typeparamref" } parameter =>
                    $"`{parameter.Attribute("name").Value}`",
                XElement { Name.LocalName: "c" or "code" } code => $"`{code.Value}`",
                XElement { Name.LocalName: "param" } parameter =>
                    $" `{parameter.Attribute("name").Value}`: {string.Concat(parameter.Nodes().Select(Of))}",
                XElement { Name.LocalName: "exception" } error =>
                    $" It throws `{error.Attribute("cref").Value.Split('.')[^1]}`: {string.Concat(error.Nodes().Select(Of))}",
                XElement { Name.LocalName: "returns" } result =>
                    $" It returns: {string.Concat(result.Nodes().Select(Of))}",
                XElement other => $" {string.Concat(other.Nodes().Select(Of))}",
                _ => "",
            };

        return Regex.Replace(string.Concat(comment?.Nodes().Select(Of) ?? []), @"\s+", " ").Trim();
    }
}
