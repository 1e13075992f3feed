using System.Numerics.Tensors;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Streams;

namespace PPSuite.Engine.Blends;

/// <summary>
/// Lets each source of one variable count at the leads of a blend that it lacks. There it borrows another source's
/// forecast, moved by how the two differ at the nearest leads that both have. So it adds no ramps of its own.
/// </summary>
internal sealed class BorrowedLeads(VariableLayout[] sources, TimeSpan[] leads)
{
    /// <summary>A difference between two sources says little of a time that is further off.</summary>
    private static readonly TimeSpan Furthest = TimeSpan.FromHours(12);

    private const float MostWidening = 2;

    private readonly WorkingScale _scale = WorkingScale.For(sources[0].Quantity);

    /// <summary>Those of the latest cycle that was asked about.</summary>
    private readonly Dictionary<DateTime, Loan[]> _loans = [];

    public Reach ReachIn(DateTime cycle) => LoansIn(cycle).Length > 0 ? new(Furthest, Furthest) : default;

    /// <summary>The leads of a cycle at which a source counts, its own among them.</summary>
    public TimeSpan[] LeadsOf(VariableLayout source, DateTime cycle) =>
        [
            .. source
                .Times.LeadsIn(cycle)
                .Union(LoansIn(cycle).Where(loan => loan.To == source.Key).Select(loan => loan.Lead))
                .Order(),
        ];

    /// <summary>
    /// One cycle's slices, with the borrowed forecasts added. It reads ahead only as far as those need.
    /// </summary>
    public IEnumerable<Slice> Fill(DateTime cycle, IEnumerable<Slice> slices, params TimeSpan[] skipped)
    {
        Loan[] loans = Array.FindAll(LoansIn(cycle), loan =>
            !skipped.ContainsAny(loan.Earlier.Lead, loan.Lead, loan.Later.Lead)
        );
        return loans.Length == 0 ? slices : Fill(loans, slices);
    }

    private static float[] Between(float[] earlier, float[] later, float share)
    {
        var values = new float[earlier.Length];
        TensorPrimitives.Lerp(earlier, later, share, values);
        return values;
    }

    private IEnumerable<Slice> Fill(Loan[] loans, IEnumerable<Slice> slices)
    {
        ILookup<TimeSpan, Loan> byLead = loans.ToLookup(loan => loan.Lead);
        ILookup<TimeSpan, Meeting> meetings = loans
            .SelectMany(loan => new[] { loan.Earlier, loan.Later })
            .Distinct()
            .ToLookup(each => each.Lead);
        Dictionary<Meeting, Difference> differences = [];
        Queue<Slice> waiting = [];
        foreach (Slice slice in slices)
        {
            foreach (Meeting meeting in meetings[slice.Lead])
            {
                differences[meeting] = DifferenceOf(slice.Forecasts[meeting.Borrower], slice.Forecasts[meeting.Lender]);
            }

            bool IsReady(Slice each) => byLead[each.Lead].All(loan => loan.Later.Lead <= slice.Lead);

            waiting.Enqueue(waiting.Count == 0 && IsReady(slice) ? slice : slice.Kept());
            while (waiting.TryPeek(out Slice? next) && IsReady(next))
            {
                yield return WithLoans(waiting.Dequeue(), byLead[next.Lead], differences);
                foreach (Meeting past in differences.Keys.Where(each => each.Lead + Furthest < next.Lead).ToArray())
                {
                    differences.Remove(past);
                }
            }
        }
    }

    private Slice WithLoans(Slice slice, IEnumerable<Loan> loans, Dictionary<Meeting, Difference> differences)
    {
        Dictionary<VariableKey, LeadForecast> forecasts = new(slice.Forecasts);
        foreach (Loan loan in loans)
        {
            Difference earlier = differences[loan.Earlier];
            Difference later = differences[loan.Later];
            DistributionForecast lent = slice.Forecasts[loan.Earlier.Lender].Distribution;
            var moved = new ShiftedForecast(
                lent,
                _scale,
                MiddleLevels.Of(lent, _scale).Medians,
                Between(earlier.Shifts, later.Shifts, loan.Share),
                Between(earlier.Factors, later.Factors, loan.Share)
            );
            forecasts[loan.To] = new(moved, moved, Between(earlier.Ensemble, later.Ensemble, loan.Share))
            {
                BorrowedFrom = loan.Earlier.Lender.Source,
            };
        }

        return slice with
        {
            Forecasts = forecasts,
        };
    }

    private Difference DifferenceOf(LeadForecast borrower, LeadForecast lender)
    {
        (float[] shifts, float[] factors) = MiddleLevels.Of(borrower.Distribution, _scale);
        (float[] medians, float[] deviations) = MiddleLevels.Of(lender.Distribution, _scale);
        for (int point = 0; point < shifts.Length; point++)
        {
            shifts[point] -= medians[point];
            factors[point] =
                deviations[point] > 0
                    ? Math.Clamp(factors[point] / deviations[point], 1 / MostWidening, MostWidening)
                    : 1;
        }

        return new(shifts, factors, [.. borrower.Ensemble]);
    }

    private Loan[] LoansIn(DateTime cycle)
    {
        lock (_loans)
        {
            if (!_loans.TryGetValue(cycle, out Loan[]? loans))
            {
                _loans.Clear();
                _loans[cycle] = loans = [.. sources.SelectMany(source => LoansTo(source, cycle))];
            }

            return loans;
        }
    }

    private IEnumerable<Loan> LoansTo(VariableLayout borrower, DateTime cycle)
    {
        TimeSpan[] own = borrower.Times.LeadsIn(cycle);
        foreach (TimeSpan lead in leads.Except(own))
        {
            foreach (VariableLayout lender in sources.Where(other => other.Times.LeadsIn(cycle).Contains(lead)))
            {
                TimeSpan[] common =
                [
                    .. own.Where(each => (each - lead).Duration() <= Furthest).Intersect(lender.Times.LeadsIn(cycle)),
                ];
                if (common.Length > 0)
                {
                    Meeting At(TimeSpan time) => new(borrower.Key, lender.Key, time);
                    yield return new(
                        lead,
                        At(common.LastOrDefault(each => each < lead, common[0])),
                        At(common.FirstOrDefault(each => each > lead, common[^1]))
                    );
                    break;
                }
            }
        }
    }

    /// <summary>A lead that two sources both have.</summary>
    private readonly record struct Meeting(VariableKey Borrower, VariableKey Lender, TimeSpan Lead);

    /// <summary>Before the first meeting and after the last, the two meetings are the same one.</summary>
    private sealed record Loan(TimeSpan Lead, Meeting Earlier, Meeting Later)
    {
        public VariableKey To => Earlier.Borrower;

        public float Share => Earlier == Later ? 0 : (float)((Lead - Earlier.Lead) / (Later.Lead - Earlier.Lead));
    }

    /// <summary>
    /// What takes the lender's forecast to the borrower's, and the members that order the borrower's.
    /// </summary>
    private sealed record Difference(float[] Shifts, float[] Factors, float[] Ensemble);
}
