using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Fields;

namespace PPSuite.Formats.Catalog;

/// <summary>Gives members their own numbers, where their files give several the same.</summary>
internal static partial class MemberNumbers
{
    public static List<Field> Settle(List<(string File, Field Field)> fields, IReporter reporter) =>
        WithSigns(ByFileName(fields, reporter) ?? [.. fields.Select(each => each.Field)]);

    /// <summary>Null unless files that differ by a member's number in their paths hold the same fields.</summary>
    private static List<Field>? ByFileName(List<(string File, Field Field)> fields, IReporter reporter)
    {
        Dictionary<string, int?> numbers = fields
            .Select(each => each.File)
            .Distinct()
            .ToDictionary(file => file, NumberIn);
        if (numbers.Values.All(number => number is null) || numbers.Values.Distinct().Count() < 2)
        {
            return null;
        }

        static bool IsLone(Field field) =>
            field
                is {
                    Labels.Length: 1,
                    Type: { Role: Role.Member, Variable: not { IsStatic: true } },
                    Time.Cycle: not null,
                    Perturbation: 0
                };

        var lone = fields.Where(each => IsLone(each.Field)).ToList();
        bool areUnnumbered = lone.Select(each => each.Field.Labels[0]).Distinct().Count() == 1;
        bool collide = lone.GroupBy(
                each => (each.Field.Type, each.Field.Time, each.Field.Geometry),
                each => numbers[each.File]
            )
            .Any(same => same.Distinct().Count() > 1);
        if (!areUnnumbered || !collide)
        {
            return null;
        }

        reporter.Info(
            "Members are numbered by their files' names, "
                + $"as in {lone.First(each => numbers[each.File] is not null).File}."
        );
        return
        [
            .. fields.Select(each => IsLone(each.Field) ? Numbered(each.Field, numbers[each.File] ?? 0) : each.Field),
        ];
    }

    /// <summary>Where a negative and a positive perturbation are both number k, they become 2k - 1 and 2k.</summary>
    private static List<Field> WithSigns(List<Field> fields)
    {
        HashSet<double> negative = [.. fields.Where(field => field.Perturbation < 0).Select(field => field.Labels[0])];
        if (!fields.Exists(field => field.Perturbation > 0 && negative.Contains(field.Labels[0])))
        {
            return fields;
        }

        return
        [
            .. fields.Select(field =>
                field.Perturbation == 0
                    ? field
                    : Numbered(field, 2 * field.Labels[0] - (field.Perturbation < 0 ? 1 : 0))
            ),
        ];
    }

    private static RecastField Numbered(Field field, double number) => new(field, field.Type, field.Time, [number]);

    private static int? NumberIn(string path) =>
        Member().Matches(path).LastOrDefault() is { } last
            ? int.Parse(last.Groups[1].Value, CultureInfo.InvariantCulture)
            : null;

    [GeneratedRegex(
        "(?:member|memb|mem|mbr|ensemble|ens|realization|realisation|number|pert|ge[cp]|(?<![a-z0-9])(?:m|p|e|r|pf))[_.=-]?([0-9]{1,3})(?![0-9])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Member();
}
