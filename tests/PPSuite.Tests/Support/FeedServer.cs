using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace PPSuite.Tests;

public enum FeedFault
{
    None,
    Busy,
    Absent,
    IgnoresRanges,
    Stalls,
    CutsAnswer,
    WebPage,
    WebPageAsData,
    StaleOffsets,
    SwappedMessages,
    OtherCycle,
}

/// <summary>Serves <see cref="SimulatedFeeds"/> on loopback, and fails as it is told to.</summary>
public sealed class FeedServer : IDisposable
{
    private const string Page = "<html><body>Please sign in.</body></html>\n";

    private readonly WebApplication _app;
    private long _bytesSent;

    public FeedServer()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _app = builder.Build();
        _app.Run(Respond);
        _app.StartAsync().GetAwaiter().GetResult();
    }

    public string Root => _app.Urls.First();

    /// <summary>Nothing later is published.</summary>
    public DateTime Now { get; set; } = DateTime.MaxValue;

    /// <summary>It is asked with each request's path.</summary>
    public Func<string, FeedFault> FaultOf { get; set; } = _ => FeedFault.None;

    /// <summary>Further files, by their paths.</summary>
    public ConcurrentDictionary<string, byte[]> Files { get; } = [];

    public ConcurrentQueue<string> Asked { get; } = [];

    public long BytesSent => Interlocked.Read(ref _bytesSent);

    /// <summary>The built-in feeds, with few members and little patience, at this server.</summary>
    public string FeedTable =>
        string.Concat(
            "gefs gfs ifs-ens aifs-ens metar"
                .Split(' ')
                .Select(name =>
                    $"{name}: {{ like: {name}, root: \"{Root}\", members: {(name == "gfs" ? 1 : SimulatedFeeds.Members)}, "
                    + "retries: 2, retry_after: 0.01s, patience: 1s, pause: 0s }\n"
                )
        );

    /// <summary>A file of NOAA's with its index. Each line is what follows the date there.</summary>
    public void Publish(string path, params (string Line, byte[] Message)[] messages)
    {
        var index = new StringBuilder();
        int offset = 0;
        foreach ((int at, (string line, byte[] message)) in messages.Index())
        {
            index.Append($"{at + 1}:{offset}:d=2024010100:{line}:\n");
            offset += message.Length;
        }

        Files[path] = [.. messages.SelectMany(each => each.Message)];
        Files[path + ".idx"] = Encoding.UTF8.GetBytes(index.ToString());
    }

    public void Dispose() => _app.DisposeAsync().AsTask().GetAwaiter().GetResult();

    private async Task Respond(HttpContext context)
    {
        string path = context.Request.Path.Value;
        Asked.Enqueue(path + context.Request.QueryString);
        FeedFault fault = FaultOf(path);
        HttpResponse response = context.Response;
        byte[] body =
            fault == FeedFault.Absent ? null : Files.GetValueOrDefault(path) ?? BodyOf(context.Request, fault);
        if (body is null || fault == FeedFault.Busy)
        {
            response.StatusCode = body is null
                ? StatusCodes.Status404NotFound
                : StatusCodes.Status503ServiceUnavailable;
            return;
        }

        if (context.Request.GetTypedHeaders().Range?.Ranges.Single() is { } range && fault != FeedFault.IgnoresRanges)
        {
            long last = Math.Min(range.To ?? long.MaxValue, body.Length - 1);
            response.StatusCode = StatusCodes.Status206PartialContent;
            response.Headers.ContentRange = $"bytes {range.From}-{last}/{body.Length}";
            body = body[(int)Math.Min(range.From.Value, last)..(int)(last + 1)];
        }

        if (fault is FeedFault.WebPage or FeedFault.WebPageAsData)
        {
            body = Encoding.UTF8.GetBytes(Page);
            response.ContentType = fault == FeedFault.WebPage ? "text/html" : null;
        }

        response.ContentLength = body.Length;
        response.Headers.ContentDisposition = "attachment; filename=\"../named-by-the-server\"";
        Interlocked.Add(ref _bytesSent, body.Length);
        if (fault is not (FeedFault.Stalls or FeedFault.CutsAnswer))
        {
            await response.Body.WriteAsync(body);
            return;
        }

        await response.Body.WriteAsync(body.AsMemory(0, body.Length / 2));
        await response.Body.FlushAsync();
        if (fault == FeedFault.Stalls)
        {
            await Task.Delay(Timeout.Infinite, context.RequestAborted)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        context.Abort();
    }

    private byte[] BodyOf(HttpRequest request, FeedFault fault)
    {
        string path = request.Path.Value;
        if (path == "/cgi-bin/request/asos.py")
        {
            DateTime from = DateTimeOffset.Parse(request.Query["sts"]).UtcDateTime;
            DateTime to = DateTimeOffset.Parse(request.Query["ets"]).UtcDateTime;
            return Encoding.UTF8.GetBytes(SimulatedFeeds.Reports(request.Query["station"], from, to < Now ? to : Now));
        }

        if (SimulatedFeeds.FileAt(path) is not { } file || file.Cycle > Now)
        {
            return null;
        }

        if (Path.GetExtension(path) is ".idx" or ".index")
        {
            return Encoding.UTF8.GetBytes(SimulatedFeeds.Index(file));
        }

        byte[][] messages = SimulatedFeeds.Messages(
            fault == FeedFault.OtherCycle ? file with { Cycle = file.Cycle.AddDays(-1) } : file
        );
        if (fault == FeedFault.SwappedMessages)
        {
            messages = SimulatedFeeds.WithTemperaturesSwapped(messages);
        }

        return [.. new byte[fault == FeedFault.StaleOffsets ? 7 : 0], .. messages.SelectMany(message => message)];
    }
}
