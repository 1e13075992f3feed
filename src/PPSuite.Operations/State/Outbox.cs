using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>For each cycle, the commands that are owed or have run, and what they said.</summary>
internal sealed class Outbox(Database database, Mirror mirror, SuitePaths paths)
{
    private const int MostLog = 20_000;
    private const string IsThatOne = "pipeline = @p0 and cycle = @p1 and command = @p2";

    public Delivery? Find(string pipeline, DateTime cycle, string command = Delivery.OnSuccess) =>
        Where(IsThatOne, pipeline, Text.Time(cycle), command).FirstOrDefault();

    /// <summary>Oldest cycle first.</summary>
    public Delivery[] Owed(string pipeline) =>
        Where("pipeline = @p0 and state in ('pending', 'failed') order by cycle", pipeline);

    public Delivery[] Since(string pipeline, DateTime cycle) =>
        Where("pipeline = @p0 and cycle >= @p1 and command = @p2", pipeline, Text.Time(cycle), Delivery.OnSuccess);

    public string Log(string pipeline, DateTime cycle) =>
        string.Concat(
            database
                .Query(
                    "select log from deliveries where pipeline = @p0 and cycle = @p1 order by command",
                    pipeline,
                    Text.Time(cycle)
                )
                .Select(row => row[0])
        );

    /// <summary>It takes the place of an earlier one. That one's failures stand until this succeeds.</summary>
    public void Queue(Delivery delivery, Claim? claim = null)
    {
        Delivery? earlier = Find(delivery.Pipeline, delivery.Cycle, delivery.Command);
        Delivery stored = Stored(delivery with { Failures = earlier?.Failures ?? 0, Error = earlier?.Error ?? "" });
        database.Query(
            claim,
            "insert into deliveries values (@p0, @p1, @p2, @p3, @p4, @p5) "
                + "on conflict (pipeline, cycle, command) do update set state = @p3, record = @p4",
            LedgerRows.RowOf(stored)
        );
        CopyToMirror(stored);
    }

    /// <summary>Records a try, unless a later request has taken its place meanwhile.</summary>
    public void Record(Delivery tried, string said, Claim claim)
    {
        string cycle = Text.Time(tried.Cycle);
        string log =
            database
                .Query($"select log from deliveries where {IsThatOne}", tried.Pipeline, cycle, tried.Command)
                .FirstOrDefault()
                ?[0] + said;
        database.Query(
            claim,
            $"update deliveries set log = @p3 where {IsThatOne}",
            tried.Pipeline,
            cycle,
            tried.Command,
            log[Math.Max(log.Length - MostLog, 0)..]
        );
        Delivery stored = Stored(tried);
        List<string[]> updated = database.Query(
            claim,
            $"update deliveries set state = @p3, record = @p4 where {IsThatOne} and record like @p5 returning 1",
            tried.Pipeline,
            cycle,
            tried.Command,
            tried.StateName,
            StateJson.Write(stored),
            $"%{tried.Ticket}%"
        );
        if (updated.Count > 0)
        {
            CopyToMirror(stored);
        }
    }

    /// <summary>Once a cycle has products, its trouble need no longer be told.</summary>
    public void DropUntoldFailure(string pipeline, DateTime cycle, Claim claim) =>
        database.Query(
            claim,
            $"delete from deliveries where {IsThatOne} and state = 'failed'",
            pipeline,
            Text.Time(cycle),
            Delivery.OnFailure
        );

    private Delivery Stored(Delivery delivery) =>
        delivery with
        {
            Products = Published.WithPaths(delivery.Products, paths.Stored),
        };

    private void CopyToMirror(Delivery stored)
    {
        if (stored.Command == Delivery.OnSuccess)
        {
            mirror.Write(stored.Pipeline, Mirror.DeliveryKind, $"{stored.Cycle:yyyyMMddHHmm}", StateJson.Write(stored));
        }
    }

    private Delivery[] Where(string condition, params object[] values) =>
        database.Guarded(() =>
            database
                .Query($"select record from deliveries where {condition}", values)
                .Select(row => StateJson.Read<Delivery>(row[0]))
                .Select(stored => stored with { Products = Published.WithPaths(stored.Products, paths.Here) })
                .ToArray()
        );
}
