using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace PPSuite.EnsembleTransformer;

/// <summary>One share of the weights' slopes, and the scratch memory of the thread that is working on it.</summary>
internal sealed class Worker
{
    public Arena Scratch { get; set; } = null!;

    public Dictionary<Weight, float[]> Slopes { get; } = [];

    public float[] SlopesOf(Weight weight, int length) =>
        CollectionsMarshal.GetValueRefOrAddDefault(Slopes, weight, out _) ??= new float[length];
}

/// <summary>Each item always goes to the same worker, so that sums are the same on any number of threads.</summary>
internal sealed class Workers
{
    private const int Count = 16;

    private readonly Worker[] _all = [.. Enumerable.Range(0, Count).Select(_ => new Worker())];
    private readonly Arena[] _scratchOfThreads =
    [
        .. Enumerable.Range(0, Math.Min(Environment.ProcessorCount, Count)).Select(_ => new Arena()),
    ];

    public void ForEach(int items, Action<int, Worker> work) =>
        Parallel.For(0, Math.Min(_scratchOfThreads.Length, items), thread =>
        {
            for (int index = thread; index < Count; index += _scratchOfThreads.Length)
            {
                Worker worker = _all[index];
                worker.Scratch = _scratchOfThreads[thread];
                for (int item = index; item < items; item += Count)
                {
                    worker.Scratch.Reset();
                    work(item, worker);
                }
            }
        });

    /// <summary>The sum of what <paramref name="work"/> adds to an array for each item.</summary>
    public float[] Sum(int items, int length, Action<int, Worker, float[]> work)
    {
        Dictionary<Worker, float[]> parts = _all.Take(items).ToDictionary(worker => worker, _ => new float[length]);
        ForEach(items, (item, worker) => work(item, worker, parts[worker]));
        return Added(parts.Values);
    }

    public Dictionary<Weight, float[]> TakeSlopes()
    {
        Dictionary<Weight, float[]> slopes = _all.SelectMany(worker => worker.Slopes)
            .GroupBy(each => each.Key, each => each.Value)
            .ToDictionary(same => same.Key, Added);
        Array.ForEach(_all, worker => worker.Slopes.Clear());
        return slopes;
    }

    private static float[] Added(IEnumerable<float[]> parts)
    {
        float[] sum = parts.First();
        foreach (float[] part in parts.Skip(1))
        {
            TensorPrimitives.Add(sum, part, sum);
        }

        return sum;
    }
}
