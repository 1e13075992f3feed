namespace PPSuite.Operations;

/// <summary>A cycle's forecasts, found fit to run. <c>Shortfall</c> says what is missing from a degraded one.</summary>
internal sealed record ReadyInput(ForecastRequest Request, ForecastSource Source, TimeSpan[] Leads, string? Shortfall) : IDisposable
{
    public CycleShape Shape => new(Source.Members(0), [.. Leads.Select(lead => lead.TotalHours)]);

    /// <exception cref="InputNotReadyException">The files are missing, growing or incomplete.</exception>
    public static ReadyInput Open(Pipeline pipeline, DateTime cycle, FileStamp[] files, CycleShape? expected, bool mayDegrade, IReporter reporter)
    {
        RequireSettled(pipeline, cycle, files);
        var request = new ForecastRequest([.. files.Select(file => file.Path)], pipeline.Variable, pipeline.Forecasts.Options with { Reporter = reporter })
        {
            From = cycle,
            To = cycle,
            Predictors = pipeline.Predictors,
            Leads = pipeline.Forecasts.Leads,
            Sampling = pipeline.Forecasts.Sampling,
            Target = pipeline.Stations is null ? null : StationTable.Read(pipeline.Stations, new(reporter)),
        };
        (request, ForecastSource source, string? flaw) = OpenWhatThereIs(request, mayDegrade);
        try
        {
            return Judge(pipeline.Forecasts, cycle, request, source, expected, mayDegrade, flaw);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    public static void RequireSettled(Pipeline pipeline, DateTime cycle, FileStamp[] files)
    {
        if (files.Length == 0)
        {
            throw new InputNotReadyException($"No file matches {Text.Some(pipeline.Forecasts.Paths.Select(path => path.At(cycle)))}.");
        }

        if (Growing(pipeline, files) is { } growing)
        {
            throw new InputNotReadyException($"{growing.Path} changed within the last {pipeline.Forecasts.Settle.TotalSeconds} s, and may still be growing.");
        }
    }

    public static FileStamp? Growing(Pipeline pipeline, FileStamp[] files) => files.FirstOrDefault(file => (DateTime.UtcNow - file.Modified).Duration() < pipeline.Forecasts.Settle);

    public void Dispose() => Source.Dispose();

    /// <summary>A file that is cut, or a variable that is absent, may only be on its way. From the deadline on, the rest must serve.</summary>
    private static (ForecastRequest, ForecastSource, string? Flaw) OpenWhatThereIs(ForecastRequest whole, bool mayDegrade)
    {
        ForecastRequest Readable() => whole with { Files = [.. whole.Files.Where(file => IsReadable(file, whole.Options))], Options = whole.Options with { SkipDamaged = true } };
        string? flaw = null;
        foreach (Func<ForecastRequest> next in new[] { () => whole, Readable, () => Readable() with { Predictors = [] } }.Take(mayDegrade ? 3 : 1))
        {
            try
            {
                ForecastRequest request = next();
                return request.Files.Count > 0 ? (request, ForecastSource.Open(request), flaw) : throw new InputNotReadyException(flaw!);
            }
            catch (InputException error)
            {
                flaw ??= error.Message.Replace(", or pass --skip-damaged to use the rest", "");
            }
        }

        throw new InputNotReadyException(flaw!);
    }

    private static bool IsReadable(string file, ReadOptions options)
    {
        try
        {
            FieldCatalog.Open([file], options with { SkipDamaged = true }).Dispose();
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static ReadyInput Judge(ForecastInput input, DateTime cycle, ForecastRequest request, ForecastSource source, CycleShape? expected, bool mayDegrade, string? flaw)
    {
        int members = input.Members ?? expected?.Members ?? source.Members(0);
        TimeSpan[] leads = [.. (input.Leads ?? source.Leads.Union(expected?.LeadHours.Select(Durations.OfHours) ?? [])).Order()];
        // A sum over six hours has no value at the start of the run.
        leads = [.. leads.Where(lead => !(lead < source.Main.Name?.Window))];
        // NetCDF has room for a member before it has its values, so there the values are looked at.
        Dictionary<TimeSpan, int> filled = leads.Where(lead => source.Main.Geometries[0].Grib is null && source.Has(cycle, lead))
            .ToDictionary(lead => lead, lead => source.Read(cycle, lead).Chunk(source.Target.Count).Count(member => member.AsSpan().ContainsAnyExcept(float.NaN)));
        int Found(FieldSeries series, DateTime cycle, TimeSpan lead) =>
            series == source.Main && filled.TryGetValue(lead, out int count) ? count : series.At(cycle, lead).Select(field => field.Labels.Length).DefaultIfEmpty(0).Max();
        string? gap = leads.SelectMany(lead => source.Series.Index().Where(each => !(lead < each.Item.Name?.Window)).Select(each =>
                (each.Item.Quantity.Name, lead, Found: Found(each.Item, cycle, lead), Due: each.Index == 0 || (source.Members(each.Index) > 1 && each.Item.Name is not { Variable.IsStatic: true }) ? members : 1)))
            .Where(each => each.Found < each.Due).Select(each => $"{each.Name} has {each.Found} of {Text.Count(each.Due, "member")} at {new FieldTime(cycle, each.lead)}.").FirstOrDefault();
        if (gap is null && flaw is null)
        {
            return new(request with { Leads = leads }, source, leads, null);
        }

        (int leastMembers, int leastLeads) = (input.MinimumMembers ?? (members + 1) / 2, input.MinimumLeads ?? (leads.Length + 1) / 2);
        TimeSpan[] usable = [.. leads.Where(lead => Found(source.Main, cycle, lead) >= leastMembers)];
        string what = $"{gap} {flaw}".Trim();
        return !mayDegrade ? throw new InputNotReadyException(what)
            : usable.Length < leastLeads ? throw new InputNotReadyException($"{what} That is below the minimum of {Text.Count(leastMembers, "member")} at {Text.Count(leastLeads, "lead")}.")
            : new(request with { Leads = usable }, source, usable, $"{what} {usable.Length} of {Text.Count(leads.Length, "lead")} could be used.");
    }
}
