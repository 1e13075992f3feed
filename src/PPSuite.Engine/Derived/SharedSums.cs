using PPSuite.Engine.Notes;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>
/// Shares each member of a sum, such as tp6, out among its steps, such as tp1. A maximum is likewise reached in one of
/// them. Slices wait here until the windows that they lie in have ended.
/// </summary>
internal sealed class SharedSums(ISink next) : ISink
{
    private readonly Queue<Slice> _waiting = [];
    private Share[] _shares = [];
    private int _points;

    public IEnumerable<Note> Notes => next.Notes;

    public Reach Reach => Reach.InTurn([Reach.Widest(_shares.Select(share => share.Reach)), next.Reach]);

    public void Plan(Layout layout)
    {
        _points = layout.Domain.Count;
        _shares = layout.Members.Length == 0 ? [] : [.. SharesAmong(ConsistencyRules.BoundIn(layout))];
        next.Plan(layout);
    }

    public void Open() => next.Open();

    public void Take(Slice slice)
    {
        if (_shares.Length == 0)
        {
            next.Take(slice);
            return;
        }

        _waiting.Enqueue(slice.Kept());
        foreach (Share share in _shares.Where(each => each.End == slice.Lead))
        {
            ShareOut(share);
        }

        bool IsWaiting(Slice each) => _shares.Any(share => share.End > slice.Lead && share.Steps.Contains(each.Lead));
        while (_waiting.TryPeek(out Slice? first) && !IsWaiting(first))
        {
            next.Take(_waiting.Dequeue());
        }
    }

    public void Finish(IReadOnlyList<Note> notes) => next.Finish(notes);

    public void Commit() => next.Commit();

    public void Dispose() => next.Dispose();

    /// <summary>
    /// Each part is shared out from its shortest whole. Of windows that overlap, the earlier one counts.
    /// </summary>
    private static IEnumerable<Share> SharesAmong(VariableLayout[] variables)
    {
        foreach (VariableLayout part in variables.Where(each => each.HasFinerLeads))
        {
            VariableLayout[] wholes = Array.FindAll(variables, each => ConsistencyRules.IsPartOf(part, each));
            bool isOfOneStep = part.Times.CommonLength == part.Origin!.Model.Manifest.Every()!.Step;
            if (!isOfOneStep || wholes.MinBy(each => each.Times.CommonLength) is not { } whole)
            {
                continue;
            }

            TimeSpan done = TimeSpan.MinValue;
            foreach (TimeSpan end in whole.Times.Leads)
            {
                TimeSpan start = end - whole.Times.CommonLength!.Value;
                if (start >= done && Retiming.Tiles(part.Times, new(start, end)) is { } steps)
                {
                    done = end;
                    yield return new(part.Name, whole.Name, whole.Variable!.Statistic, steps, end);
                }
            }
        }
    }

    private void ShareOut(Share share)
    {
        float[]?[] steps = [.. share.Steps.Select(lead => MembersAt(lead, share.Part))];
        if (MembersAt(share.End, share.Whole) is { } wholes && !steps.Contains(null))
        {
            new WindowMembers(wholes, [.. steps.OfType<float[]>()], share.Statistic, _points).MakeAgree();
        }
    }

    /// <summary>Null where a value is skipped, or has been reported already and must stay as it is.</summary>
    private float[]? MembersAt(TimeSpan lead, string name) =>
        _waiting.FirstOrDefault(slice => slice.Lead == lead) is { IsReported: false } own
            ? own.Members.GetValueOrDefault(name)
            : null;

    /// <summary>One window of a whole, and the leads of its part within it.</summary>
    private sealed record Share(string Part, string Whole, Statistic Statistic, TimeSpan[] Steps, TimeSpan End)
    {
        public Reach Reach => new(End - Steps.Min(), End - Steps.Min());
    }
}
