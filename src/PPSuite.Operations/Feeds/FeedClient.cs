using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using Polly;
using Polly.Retry;
using PPSuite.Engine.Models;

namespace PPSuite.Operations.Feeds;

/// <summary>The server has no such file.</summary>
internal sealed class NotPublishedException(Uri address) : Exception($"{address} is not there.");

/// <summary>An answer that cannot be used. <c>mayPass</c> is true where asking again may help.</summary>
internal sealed class BadAnswerException(string message, bool mayPass = true) : IOException(message)
{
    public bool MayPass => mayPass;

    public TimeSpan? RetryAfter { get; init; }
}

/// <summary>What a server sent, and from where.</summary>
internal sealed record Answer(Uri Address, byte[] Bytes);

/// <summary>Asks one feed's servers, within their limits.</summary>
internal sealed class FeedClient(Feed feed, IReporter reporter, CancellationToken cancellation) : IDisposable
{
    private const int MostBytes = 200 << 20;

    /// <summary>A busy server fails a request now and then, but seldom so often in a row.</summary>
    private const int FailuresOfTrouble = 3;

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(2);

    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            MaxConnectionsPerServer = feed.Connections,
            UseProxy = !feed.Roots.All(root => root.IsLoopback),
        }
    )
    {
        Timeout = Timeout.InfiniteTimeSpan,
        DefaultRequestHeaders = { UserAgent = { new("PPSuite", Manifest.Version) } },
    };
    private readonly Lock _gate = new();
    private long? _lastAsked;
    private long _received;

    // The root that served last is asked first, so that one that is down costs little.
    private volatile Uri _serving = feed.Roots[0];

    /// <summary>Hears that a request keeps failing, while it is still being tried.</summary>
    public Action? OnTrouble { get; init; }

    public long BytesReceived => Interlocked.Read(ref _received);

    /// <summary>Does some work again, after a growing wait, for as long as its failure may pass.</summary>
    public T WithRetries<T>(Func<T> work)
    {
        var options = new RetryStrategyOptions
        {
            ShouldHandle = attempt => new(attempt.Outcome.Exception is BadAnswerException { MayPass: true }),
            MaxRetryAttempts = feed.Retries,
            Delay = feed.RetryAfter,
            MaxDelay = LongestWait,
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
            DelayGenerator = attempt => new((attempt.Outcome.Exception as BadAnswerException)?.RetryAfter),
            OnRetry = attempt =>
            {
                reporter.Info($"Trying again: {attempt.Outcome.Exception!.Message}");
                if (attempt.AttemptNumber + 1 == FailuresOfTrouble)
                {
                    OnTrouble?.Invoke();
                }

                return default;
            },
        };
        return new ResiliencePipelineBuilder().AddRetry(options).Build().Execute(_ => work(), cancellation);
    }

    /// <summary>
    /// The whole file, or with <paramref name="first"/> its bytes from there to <paramref name="last"/> or its end.
    /// Each
    /// try asks every root in turn.
    /// </summary>
    /// <exception cref="NotPublishedException">No root has the file.</exception>
    public Answer Get(string path, long? first = null, long? last = null)
    {
        RangeHeaderValue? range = first is null ? null : new(first, last);
        try
        {
            return WithRetries(() => FromAnyRoot(path, range));
        }
        catch (BadAnswerException error) when (error.MayPass)
        {
            // Its tries are used up, so a caller that tries again must not multiply them.
            throw new BadAnswerException(error.Message, mayPass: false);
        }
    }

    public void Dispose() => _http.Dispose();

    private static void Judge(Uri address, HttpResponseMessage answer, RangeHeaderValue? range)
    {
        if (answer.StatusCode == HttpStatusCode.NotFound)
        {
            throw new NotPublishedException(address);
        }

        if (!answer.IsSuccessStatusCode)
        {
            bool mayPass = (int)answer.StatusCode is >= 500 or 408 or 416 or 429;
            TimeSpan? asked = answer.Headers.RetryAfter?.Delta;
            throw new BadAnswerException($"{address} answered {(int)answer.StatusCode}.", mayPass)
            {
                RetryAfter = asked > LongestWait ? LongestWait : asked,
            };
        }

        if (answer.Content.Headers.ContentType?.MediaType == "text/html")
        {
            throw new BadAnswerException(
                $"{address} gave a web page, and no data. A proxy or a login may be in the way."
            );
        }

        bool ignoredRange =
            range is not null
            && (
                answer.StatusCode != HttpStatusCode.PartialContent
                || answer.Content.Headers.ContentRange?.From != range.Ranges.Single().From
            );
        if (ignoredRange)
        {
            throw new BadAnswerException(
                $"{address} ignores byte ranges, and would send the whole file. Use another root.",
                mayPass: answer.StatusCode == HttpStatusCode.PartialContent
            );
        }
    }

    private Answer FromAnyRoot(string path, RangeHeaderValue? range)
    {
        List<Exception> failures = [];
        foreach (Uri root in feed.Roots.Prepend(_serving).Distinct())
        {
            var address = new Uri(root.AbsoluteUri + path);
            try
            {
                byte[] bytes = Ask(address, range);
                _serving = root;
                Interlocked.Add(ref _received, bytes.Length);
                return new(address, bytes);
            }
            catch (Exception error) when (error is BadAnswerException or NotPublishedException)
            {
                failures.Add(error);
            }
        }

        // A root that is busy may have what the others lack.
        throw failures.Find(error => error is BadAnswerException { MayPass: true })
            ?? failures.Find(error => error is NotPublishedException)
            ?? failures[0];
    }

    private byte[] Ask(Uri address, RangeHeaderValue? range)
    {
        AwaitTurn();
        using var stall = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            return Download(address, range, stall).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new BadAnswerException($"{address} sent nothing for {feed.Patience.TotalSeconds} s.");
        }
        catch (Exception error) when (error is HttpRequestException or (IOException and not BadAnswerException))
        {
            throw new BadAnswerException($"{address} could not be read: {error.Message}");
        }
    }

    private void AwaitTurn()
    {
        lock (_gate)
        {
            if (_lastAsked is { } last && feed.Pause - Stopwatch.GetElapsedTime(last) is { Ticks: > 0 } left)
            {
                cancellation.WaitHandle.WaitOne(left);
            }

            _lastAsked = Stopwatch.GetTimestamp();
        }
    }

    private async Task<byte[]> Download(Uri address, RangeHeaderValue? range, CancellationTokenSource stall)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, address) { Headers = { Range = range } };
        stall.CancelAfter(feed.Patience);
        using HttpResponseMessage answer = await _http.SendAsync(
            request,
            HttpCompletionOption.ResponseHeadersRead,
            stall.Token
        );
        Judge(address, answer, range);
        await using Stream body = await answer.Content.ReadAsStreamAsync(stall.Token);
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];
        while (await body.ReadAsync(buffer, stall.Token) is > 0 and var count)
        {
            stall.CancelAfter(feed.Patience);
            bytes.Write(buffer, 0, count);
            if (bytes.Length > MostBytes)
            {
                throw new BadAnswerException(
                    $"{address} sends over {MostBytes >> 20} MB for one request. Check the root.",
                    mayPass: false
                );
            }
        }

        return bytes.ToArray();
    }
}
