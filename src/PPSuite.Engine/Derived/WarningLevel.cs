using PPSuite.Engine.Formulas;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>
/// The highest level whose event is likely enough in a region. It is one decision, so every member has the same value.
/// It is missing where the probability of any event is.
/// </summary>
internal sealed class WarningLevel(VariableLayout layout, WarningTable table, string[] events, int regions)
    : Derivation(layout, events)
{
    public const string VariableName = "warning";

    /// <summary>15 members of 50 are 30%, whatever a float makes of that.</summary>
    private const double Rounding = 1e-6;

    /// <summary>Adds the event of each rule, as warning1 and so on, and then the level.</summary>
    public static void AddTo(DerivedVariables known, WarningTable table)
    {
        if (known.IsLeftOut(VariableName, table.Rules.SelectMany(rule => known.InputsOf(rule.Event))))
        {
            throw new InputException(
                $"The warnings need one of {Text.Some(known.Layout.LeftOut.SkipLast(1))}, which the forecast lacks. "
                    + "None is issued, so that a gap is not taken for calm weather."
            );
        }

        VariableLayout[] events = [.. table.Rules.Select(rule => EventOf(rule, table.Period, known))];
        VariableLayout common = Pointwise.Common(events);
        TimeSpan[] ends = Array.FindAll(common.Times.Leads, lead =>
            table.Period is not { Zone: null } period || lead.Ticks % period.Length.Ticks == 0
        );
        if (ends.Length == 0)
        {
            throw new InputException(
                $"No lead of the warnings' events ends a period of {table.Period}. Choose a period that fits the leads."
            );
        }

        List<string> names = [];
        foreach ((WarningRule rule, VariableLayout own) in table.Rules.Zip(events))
        {
            names.Add($"{VariableName}{names.Count + 1}");
            known.IsLeftOut(names[^1], inputs: []);
            string title = $"{rule.Event.Source} (level {rule.Level} from {100 * rule.LeastProbability:0.#}%)";
            VariableLayout filed = Unlisted(
                common with
                {
                    Times = TimeAxis.Of(ends, length: null),
                },
                names[^1],
                "1",
                title
            );
            known.Add(
                known.Include(new AtOwnLeads(filed with { Type = filed.Type with { Role = Role.Event } }, own.Name))
            );
        }

        known.Add(
            known.Include(
                new WarningLevel(LayoutOf(common, ends, table), table, [.. names], known.Regions!.Regions.Count)
            )
        );
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!Inputs.All(members.ContainsKey))
        {
            return null;
        }

        var levels = new float[regions];
        foreach ((WarningRule rule, string name) in table.Rules.Zip(Inputs))
        {
            float[] probabilities = MemberMeans.Of(members[name], regions);
            for (int region = 0; region < regions; region++)
            {
                float reached = probabilities[region] >= rule.LeastProbability - Rounding ? table.CodeOf(rule) : 0;
                levels[region] = float.IsNaN(probabilities[region]) ? float.NaN : Math.Max(levels[region], reached);
            }
        }

        return [.. Enumerable.Repeat(levels, members[Inputs[0]].Length / regions).SelectMany(member => member)];
    }

    /// <summary>
    /// It happens in a region and a period if it does so anywhere in the one, at any lead of the other.
    /// </summary>
    private static VariableLayout EventOf(WarningRule rule, TimeWindow? period, DerivedVariables known)
    {
        Operand operand = new FormulaBinder(rule.Event, known).Bind();
        return rule.Event.At(rule.Event.Body, () =>
        {
            string text = rule.Event.Source;
            VariableLayout happens = known.VariableOf(PointFunctions.RequireCondition(operand), text);
            if (!happens.IsOnRegions)
            {
                happens = known.Include(
                    OverRegions.Of(known.FreeName($"{text} in a region"), happens, Reduction.Maximum, known)
                );
            }

            return period is null
                ? happens
                : known.Include(OverTime.Of(known.FreeName($"{text} in a period"), "any", happens, period, known));
        });
    }

    private static VariableLayout LayoutOf(VariableLayout like, TimeSpan[] ends, WarningTable table)
    {
        var meaning = new Variable
        {
            Name = VariableName,
            Units = "1",
            Categories =
            [
                .. table.Levels.Prepend(WarningTable.NoWarning).Select((level, code) => new Category(code, level)),
            ],
        };
        VariableLayout layout = Unlisted(like, VariableName, "1", "warning level");
        return layout with
        {
            Type = layout.Type with { Role = Role.Level, Variable = meaning },
            Times = TimeAxis.Of(ends, table.Period?.Length) with { DayZone = table.Period?.Zone },
        };
    }

    /// <summary>Another variable, at only those leads that its own layout has.</summary>
    private sealed class AtOwnLeads(VariableLayout layout, string input) : Derivation(layout, input)
    {
        public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members) =>
            Layout.Times.Has(time.Lead) ? members.GetValueOrDefault(input) : null;
    }
}
