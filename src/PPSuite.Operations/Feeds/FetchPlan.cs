using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Operations.Feeds;

/// <summary>
/// What to download of a feed of forecasts, into a folder for each cycle. With <c>Stations</c>, only those points are
/// kept.
/// </summary>
internal sealed record FetchOrder(
    Feed Feed,
    IReadOnlyList<string> Variables,
    IReadOnlyList<TimeSpan> Leads,
    string Folder
)
{
    public StationSet? Stations { get; init; }

    public Sampling Sampling { get; init; } = new();

    /// <summary>The fields that do not change, and that the sampling or a variable needs.</summary>
    public IEnumerable<string> Constants()
    {
        // The feeds give a ceiling above the sea.
        if (Sampling.MatchesHeight || Sampling.LapseRate > 0 || Variables.Contains("ceil"))
        {
            yield return "orog";
        }

        if (Sampling.PrefersLand)
        {
            yield return "lsm";
        }
    }

    public string FolderOf(DateTime cycle) => Path.Join(Folder, $"{cycle:yyyyMMddHH}");
}

/// <summary>
/// One variable in one of the feed's files, and the name of the file that it goes to. All names are our own.
/// </summary>
internal sealed record Piece(VariableName Variable, string[] Keys, string FileName);

/// <summary>
/// One of the feed's files, which is at the first of its <c>Paths</c> that has an index. <c>Member</c> is null where it
/// is not that of one member.
/// </summary>
internal sealed record RemoteFile(string[] Paths, TimeSpan Step, int? Member, Piece[] Pieces);

internal static class FetchPlan
{
    public static VariableName NameOf(string text) =>
        VariableTable.BuiltIn.Parse(text)
        ?? throw new InputException(
            $"{Text.Quote(text)} is not in the table of "
                + $"variables.{Text.Suggest(text, VariableTable.BuiltIn.All.Select(each => each.Name))}"
        );

    /// <summary>The latest step first, because a cycle that has that one has the others.</summary>
    public static RemoteFile[] For(FetchOrder order, DateTime cycle)
    {
        Feed feed = order.Feed;
        TimeSpan[] offered = feed.StepsOf(cycle);
        if (order.Leads.Except(offered).ToArray() is [_, ..] strange)
        {
            throw new InputException(
                $"{feed.Name} has no leads of {Text.Some(strange.Select(Text.Hours))} h at {cycle:HH} UTC. It has "
                    + $"{Text.Some(offered.Select(Text.Hours), 4)}, up to {Text.Hours(offered[^1])} h."
            );
        }

        FeedFile[][] layouts = feed.LayoutsOf(cycle);
        if (layouts.Length == 0)
        {
            throw new InputException(
                $"{feed.Name} has no layout for {Text.Time(cycle)}. Choose other cycles, or add one to the feed."
            );
        }

        var needs = order
            .Variables.Select(NameOf)
            .SelectMany(name =>
                Stored(feed, name)
                    .SelectMany(stored =>
                        StepsFor(feed, name, order.Leads, offered).Select(step => (Step: step, Stored: stored))
                    )
            );
        List<RemoteFile> files = [];
        IEnumerable<IGrouping<TimeSpan, VariableName>> longestFirst = needs
            .Distinct()
            .GroupBy(need => need.Step, need => need.Stored)
            .OrderByDescending(step => step.Key);
        foreach (IGrouping<TimeSpan, VariableName> step in longestFirst)
        {
            foreach (FeedFile[] file in layouts)
            {
                IEnumerable<int?> members = file[0].IsEachMember ? feed.NumberedMembers.Cast<int?>() : [null];
                files.AddRange(members.SelectMany(member => FilesAt(feed, file, cycle, step.Key, step, member)));
            }
        }

        VariableName[] constants =
        [
            .. order.Constants().Except(order.Variables).Select(NameOf).SelectMany(name => Stored(feed, name)),
        ];
        if (constants.Length > 0)
        {
            files.AddRange(FilesAt(feed, layouts[0], cycle, TimeSpan.Zero, constants, FirstMemberOf(layouts[0][0])));
        }

        return [.. files];
    }

    /// <summary>The files that hold the latitudes and the longitudes of DWD's points.</summary>
    public static string[] PathsOfPositions(Feed feed, DateTime cycle)
    {
        FeedFile layout = feed.LayoutsOf(cycle)[0][0];
        string PathOf(string field) =>
            Feed.Fill(layout.Path, ValuesAt(cycle, TimeSpan.Zero, FirstMemberOf(layout), field));
        return [PathOf("CLAT"), PathOf("CLON")];
    }

    private static int? FirstMemberOf(FeedFile layout) => layout.IsEachMember ? 1 : null;

    private static Dictionary<string, object> ValuesAt(DateTime cycle, TimeSpan step, int? member, string field) =>
        new()
        {
            ["cycle"] = cycle,
            ["step"] = (int)step.TotalHours,
            ["member"] = member ?? 0,
            ["field"] = field,
        };

    /// <summary>Variables that a feed keeps in one file share it.</summary>
    private static IEnumerable<RemoteFile> FilesAt(
        Feed feed,
        FeedFile[] layouts,
        DateTime cycle,
        TimeSpan step,
        IEnumerable<VariableName> variables,
        int? member
    )
    {
        List<RemoteFile> files = [];
        foreach (VariableName name in variables)
        {
            string[] keys = feed.Variables[name.Variable.Name];
            string field = feed.Fields.GetValueOrDefault(name.Variable.Name) ?? keys.FirstOrDefault("");
            Dictionary<string, object> values = ValuesAt(cycle, step, member, field);
            string[] paths = Array.ConvertAll(layouts, layout => Feed.Fill(layout.Path, values));
            values["hPa"] = name.Hectopascals;
            var piece = new Piece(
                name,
                Array.ConvertAll(keys, key => Feed.Fill(key, values)),
                $"{feed.Name}-{name}-{layouts[0].Name}{member:00}-f{step.TotalHours:000}.grib2"
            );
            files.Add(new(paths, step, member, [piece]));
        }

        return files
            .GroupBy(file => file.Paths[0])
            .Select(same => same.First() with { Pieces = [.. same.SelectMany(file => file.Pieces)] });
    }

    /// <summary>What the feed has, from which the variable can be worked out.</summary>
    private static VariableName[] Stored(Feed feed, VariableName name)
    {
        Variable variable = name.Variable;
        bool needsComponents =
            !feed.Variables.ContainsKey(variable.Name) || (variable.IsWindComponent && feed.HasWindsAlongGrid);
        string[] names = variable.Components.Length > 0 && needsComponents ? variable.Components : [variable.Name];
        if (!names.All(feed.Variables.ContainsKey))
        {
            throw new InputException(
                $"{feed.Name} has no {name}. It has {Text.Some(feed.Variables.Keys, 30)}, and the speed and "
                    + "direction of the wind."
            );
        }

        return [.. names.Select(each => name with { Variable = VariableTable.BuiltIn[each], Window = null })];
    }

    /// <summary>A sum over a window needs the totals at both of its ends, and each bucket between them.</summary>
    private static IEnumerable<TimeSpan> StepsFor(
        Feed feed,
        VariableName name,
        IReadOnlyList<TimeSpan> leads,
        TimeSpan[] offered
    )
    {
        Statistic statistic = name.Variable.Statistic;
        if (statistic == Statistic.Instant)
        {
            return leads;
        }

        bool adds = statistic is Statistic.Sum or Statistic.Average;
        bool IsNeeded(TimeSpan step, TimeSpan lead)
        {
            TimeSpan start = lead - (name.Window ?? (statistic == Statistic.Sum ? lead : TimeSpan.Zero));
            bool endsBucket = step.Ticks % feed.Bucket?.Ticks == 0;
            bool isBetween = step > start && step < lead && (endsBucket || !adds);
            return start >= TimeSpan.Zero && (step == lead || isBetween || (adds && step == start && !endsBucket));
        }

        return offered.Where(step => step > TimeSpan.Zero && leads.Any(lead => IsNeeded(step, lead)));
    }
}
