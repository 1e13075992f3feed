using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace PPSuite.EnsembleTransformer;

/// <summary>One thread's scratch memory, and its share of the weights' slopes.</summary>
internal sealed class Worker
{
    public Arena Scratch { get; } = new();

    public Dictionary<Weight, float[]> Slopes { get; } = [];

    public float[] SlopesOf(Weight weight, int length) =>
        CollectionsMarshal.GetValueRefOrAddDefault(Slopes, weight, out _) ??= new float[length];
}

/// <summary>Each item always goes to the same worker, so that sums are added in the same order in every run.</summary>
internal sealed class Workers
{
    private readonly Worker[] _all = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Worker())];

    public void ForEach(int items, Action<int, Worker> work) => Parallel.For(0, Math.Min(_all.Length, items), index =>
        {
            for (int item = index; item < items; item += _all.Length)
            {
                _all[index].Scratch.Reset();
                work(item, _all[index]);
            }
        });

    /// <summary>The sum of what <paramref name="work"/> adds to an array for each item.</summary>
    public float[] Sum(int items, int length, Action<int, Worker, float[]> work)
    {
        Dictionary<Worker, float[]> parts = _all.ToDictionary(worker => worker, _ => new float[length]);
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
