using PPSuite.Engine.Formulas;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>A formula's value at each point of each member. It is missing wherever any of its variables is.</summary>
internal sealed class Pointwise : Derivation
{
    private readonly Step[] _steps;
    private long _withoutResult;

    private Pointwise(VariableLayout layout, List<Operand> operands, VariableLayout[] inputs)
        : base(layout, Array.ConvertAll(inputs, input => input.Name))
    {
        Dictionary<Operand, int> places = new(ReferenceEqualityComparer.Instance);
        operands.ForEach(operand => places[operand] = places.Count);
        int PlaceOf(Operand operand, int argument) =>
            operand.Arguments.ElementAtOrDefault(argument) is { } given ? places[given] : 0;
        _steps =
        [
            .. operands.Select(operand => new Step(
                operand,
                PlaceOf(operand, 0),
                PlaceOf(operand, 1),
                PlaceOf(operand, 2)
            )),
        ];
    }

    /// <summary>False where a missing result is nothing to remark on, as the direction of a calm is not.</summary>
    public bool NotesGaps { get; set; } = true;

    public override IEnumerable<Note> Notes =>
        NotesGaps && _withoutResult > 0 ? [new FormulaHasNoValue(_withoutResult) { Variable = Name }] : [];

    /// <summary><paramref name="finish"/> may change the layout that follows from the operand.</summary>
    public static Pointwise Of(
        string name,
        string title,
        Operand operand,
        Func<VariableLayout, VariableLayout>? finish = null
    )
    {
        UnitRules.RequireOnOneScale(operand);
        List<Operand> operands = operand.InOrder();
        VariableLayout[] inputs =
        [
            .. operands.Select(each => each.Variable).OfType<VariableLayout>().DistinctBy(input => input.Name),
        ];
        VariableLayout layout = Unlisted(Common(inputs), name, operand.UnitsText, title);
        TimeAxis times = CommonTimes(inputs);
        layout = operand.Meaning is { } meaning
            ? Meant(layout, meaning, inputs[0], times)
            : Inferred(layout, operand, inputs, times);
        return new(finish?.Invoke(layout) ?? layout, operands, inputs);
    }

    /// <summary>One of some variables, with the leads that all of them have.</summary>
    public static VariableLayout Common(VariableLayout[] inputs)
    {
        if (inputs.Length == 0)
        {
            throw new InputException("it has no variable in it, and so is no forecast. Name one, such as t2m.");
        }

        if (inputs.FirstOrDefault(input => input.IsOnRegions != inputs[0].IsOnRegions) is { } other)
        {
            throw new InputException(
                $"one of {inputs[0].Name} and {other.Name} is of regions, and the other of points. "
                    + "Take both to the regions, as with region_mean()."
            );
        }

        TimeSpan[] leads = Array.FindAll(inputs[0].Times.Leads, lead => inputs.All(input => input.Times.Has(lead)));
        if (leads.Length == 0)
        {
            throw new InputException(
                $"{Text.Some(inputs.Select(input => input.Name))} have no lead in common. "
                    + "Choose windows that end together."
            );
        }

        return inputs[0] with
        {
            Times = TimeAxis.Of(leads, length: null),
        };
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members)
    {
        if (!Inputs.All(members.ContainsKey))
        {
            return null;
        }

        var values = new float[members[Inputs[0]].Length];
        Blocks.ForEach(values.Length, (first, count) => Fill(members, first, values.AsSpan(first, count)));
        return values;
    }

    /// <summary>The windows are those of the inputs that have any, where they agree.</summary>
    private static TimeAxis CommonTimes(VariableLayout[] inputs)
    {
        TimeAxis instants = Common(inputs).Times;
        TimeAxis[] windowed =
        [
            .. inputs
                .Where(input => input.Times.Lengths.Any(length => length is not null))
                .Select(input =>
                    instants with
                    {
                        Lengths = Array.ConvertAll(instants.Leads, input.Times.LengthNear),
                        DayZone = input.Times.DayZone,
                    }
                ),
        ];
        bool Agrees(TimeAxis other) =>
            other.Lengths.SequenceEqual(windowed[0].Lengths) && other.DayZone?.Id == windowed[0].DayZone?.Id;
        return windowed.Length > 0 && windowed.All(Agrees) ? windowed[0] : instants;
    }

    private static VariableLayout Meant(
        VariableLayout layout,
        Variable meaning,
        VariableLayout first,
        TimeAxis times
    ) =>
        layout with
        {
            Quantity = new VariableName(meaning).Quantity with { Name = layout.Name },
            Type = new(layout.Name, meaning.Title, first.Type.Level, meaning.Statistic, meaning.Units, meaning),
            Times = meaning.Statistic == Statistic.Instant ? layout.Times : times,
            Title = layout.Name == meaning.Name ? null : layout.Title,
        };

    /// <summary>What is made of amounts and has their units is an amount too, and so can be summed over time.</summary>
    private static VariableLayout Inferred(
        VariableLayout layout,
        Operand operand,
        VariableLayout[] inputs,
        TimeAxis times
    )
    {
        bool IsLikeResult(VariableLayout input) =>
            input.Type.Statistic == Statistic.Sum
            && Measure.Of(input.Quantity.Units).FactorTo(operand.Measure) is not null;

        bool isCondition = operand.Kind == OperandKind.Condition;
        Statistic statistic = times.Lengths[^1] switch
        {
            null => Statistic.Instant,
            _ when !isCondition && inputs.Any(IsLikeResult) => Statistic.Sum,
            _ when !isCondition && inputs.All(input => input.Type.Statistic == Statistic.Average) => Statistic.Average,
            _ => Statistic.Other,
        };
        return layout with
        {
            Type = layout.Type with { Statistic = statistic, Role = isCondition ? Role.Event : Role.Member },
            Times = times,
            Criterion = operand.Criterion,
        };
    }

    /// <summary>
    /// Works out one operand after another for a block of values, so that no whole field is made for any.
    /// </summary>
    private void Fill(IReadOnlyDictionary<string, float[]> members, int first, Span<float> into)
    {
        const int AtOnce = 128;
        var results = new double[_steps.Length * AtOnce];
        Span<bool> isMissing = stackalloc bool[AtOnce];
        for (int done = 0; done < into.Length; done += AtOnce)
        {
            int count = Math.Min(AtOnce, into.Length - done);
            isMissing.Clear();
            for (int place = 0; place < _steps.Length; place++)
            {
                Span<double> result = results.AsSpan(place * AtOnce, count);
                (Operand operand, int one, int two, int three) = _steps[place];
                if (operand.Rule is { } rule)
                {
                    for (int at = 0; at < count; at++)
                    {
                        result[at] = rule(
                            results[one * AtOnce + at],
                            results[two * AtOnce + at],
                            results[three * AtOnce + at]
                        );
                    }
                }
                else if (operand.Variable is { } variable)
                {
                    Load(members[variable.Name].AsSpan(first + done, count), result, isMissing);
                }
                else
                {
                    result.Fill(operand.Constant!.Value);
                }
            }

            Store(results.AsSpan((_steps.Length - 1) * AtOnce, count), isMissing, into[done..]);
        }
    }

    private static void Load(ReadOnlySpan<float> values, Span<double> into, Span<bool> isMissing)
    {
        for (int at = 0; at < values.Length; at++)
        {
            into[at] = values[at];
            isMissing[at] |= float.IsNaN(values[at]);
        }
    }

    private void Store(ReadOnlySpan<double> results, ReadOnlySpan<bool> isMissing, Span<float> into)
    {
        for (int at = 0; at < results.Length; at++)
        {
            bool hasResult = float.IsFinite((float)results[at]);
            into[at] = hasResult && !isMissing[at] ? (float)results[at] : float.NaN;
            if (!hasResult && !isMissing[at])
            {
                Interlocked.Increment(ref _withoutResult);
            }
        }
    }

    /// <summary>An operand, and the places of its arguments among the steps.</summary>
    private sealed record Step(Operand Operand, int First, int Second, int Third);
}
