using System.Diagnostics;

namespace PPSuite.Learning;

/// <summary>What the loop trains on. Both methods give a loss for each network.</summary>
public interface ITrainingTask
{
    /// <summary>How many samples each network can draw from.</summary>
    long Samples { get; }

    /// <summary>The loss on a batch drawn with <paramref name="random"/>.</summary>
    Tensor Loss(Random random);

    Tensor Validate();
}

/// <summary>
/// The one training loop: Adam, with early stopping for each network on its own. The untrained state counts as a candidate,
/// so a network leaves its starting point only where validation supports that.
/// </summary>
public sealed class TrainingLoop
{
    private static readonly TimeSpan BetweenCheckpoints = TimeSpan.FromSeconds(30);

    private readonly ParameterSet _parameters;
    private readonly ITrainingTask _task;
    private readonly Recipe _recipe;
    private readonly TrainingContext _context;
    private readonly int _steps;

    private readonly Tensor _momentum, _energy, _average, _best;
    private float[] _bestLosses = [], _stale = [];
    private int _epoch;
    private float _rateFactor = 1;

    private TrainingLoop(ParameterSet parameters, ITrainingTask task, Recipe recipe, TrainingContext context)
    {
        (_parameters, _task, _recipe, _context) = (parameters, task, recipe, context);
        _steps = (int)Math.Min(Math.Max(task.Samples / recipe.Batch, recipe.LeastSteps), recipe.Steps);
        (_momentum, _energy, _average, _best) = (zeros_like(parameters.Flat), zeros_like(parameters.Flat), parameters.Flat.clone(), parameters.Flat.clone());
    }

    private (string Name, Tensor Buffer)[] Buffers => [("weights", _parameters.Flat), ("momentum", _momentum), ("energy", _energy), ("average", _average), ("best", _best)];

    /// <summary>Leaves each network at its best validation loss, and adds the losses before and after to the context's scores.</summary>
    public static void Run(ParameterSet parameters, ITrainingTask task, Recipe recipe, TrainingContext context)
    {
        using DisposeScope scope = NewDisposeScope();
        if (parameters.Device.type == DeviceType.META)
        {
            // With no data there is nothing to learn. One step shows that every tensor is on the device.
            parameters.IsTraining = true;
            parameters.Gradient(task.Loss(new(0)), recipe.WeightDecay);
            parameters.IsTraining = false;
            return;
        }

        new TrainingLoop(parameters, task, recipe, context).Run();
    }

    private void Run()
    {
        (_bestLosses, _stale) = (Validate(), new float[_parameters.Networks]);
        double start = _context.ValidationScores["loss_at_start"] = _bestLosses.Average();
        Resume();
        (long began, int first) = (Stopwatch.GetTimestamp(), _epoch);
        for (long saved = began; _epoch < _recipe.Epochs && _stale.Min() < _recipe.Patience;)
        {
            TrainEpoch();
            Judge(Validate());
            _epoch++;
            if (Stopwatch.GetElapsedTime(saved) > BetweenCheckpoints || _context.Cancellation.IsCancellationRequested)
            {
                Checkpoint();
                saved = Stopwatch.GetTimestamp();
            }
        }

        _parameters.Flat.copy_(_best);
        _context.Setup.Reporter.Progress("Training", 1);
        _context.Setup.Reporter.Info($"Validation loss went from {start:0.0000} to {_context.ValidationScores["loss"] = _bestLosses.Average():0.0000} in {_epoch} epochs of {_steps} steps, "
            + $"at {(_epoch - first) * (double)_steps * _recipe.Batch * _parameters.Networks / Stopwatch.GetElapsedTime(began).TotalSeconds:0.#} samples a second.");
    }

    private void TrainEpoch()
    {
        // Each epoch has a seed of its own, so that a resumed run goes on exactly as an unbroken one.
        var random = new Random(unchecked(_context.Setup.Seed * 7919 + _epoch));
        manual_seed(random.Next());
        using Tensor total = zeros(_parameters.Networks, device: _parameters.Device);
        _parameters.IsTraining = true;
        for (int step = 0; step < _steps; step++)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            Tensor losses = _task.Loss(random), gradient = _parameters.Gradient(losses, _recipe.WeightDecay);
            long taken = (long)_epoch * _steps + step + 1;
            total.add_(losses.detach());
            var adam = new AdamStep(_parameters.Flat, _momentum, _energy, _average);
            (gradient.device_type == DeviceType.CPU ? adam.Fused : (Action<Tensor, double, double>)adam.Plain)(
                gradient, Rate(taken) * Math.Sqrt(1 - Math.Pow(0.999, taken)) / (1 - Math.Pow(0.9, taken)), _recipe.AveragesWeights ? Math.Min(2.0 / _steps, 1) : 1);
            _context.Setup.Reporter.Progress("Training", (taken - 1.0) / _recipe.Epochs / _steps);
        }

        _parameters.IsTraining = false;

        // Read once an epoch, so that a GPU is not waited for at every step.
        RequireFinite(total.ToFloats());
    }

    private double Rate(long taken) => _recipe.LearningRate * _recipe.Pace switch
    {
        Pace.OneCycle when (double)taken / _recipe.Epochs / _steps is var done => done < 0.05 ? 0.04 + 0.96 * done / 0.05 : (1 + double.CosPi((done - 0.05) / 0.95)) / 2,
        Pace.Plateau => _rateFactor,
        _ => 1,
    };

    private float[] Validate()
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable quiet = no_grad();
        Tensor current = _parameters.Flat.clone();
        _parameters.Flat.copy_(_average);
        float[] losses = _task.Validate().ToFloats();
        _parameters.Flat.copy_(current);
        return RequireFinite(losses);
    }

    private float[] RequireFinite(float[] losses) => losses.All(float.IsFinite) ? losses : throw new ArithmeticException(
        $"the loss is no longer finite in epoch {_epoch + 1}, so no model is written. Lower the rate, as in --set learning-rate={Math.Min(_recipe.LearningRate / 10, 1e-3):G2}, or check the data.");

    private void Judge(float[] losses)
    {
        using DisposeScope scope = NewDisposeScope();
        for (int network = 0; network < losses.Length; network++)
        {
            // A gain too small to matter is kept, but does not buy more epochs.
            _stale[network] = losses[network] < _bestLosses[network] - 2e-4 * Math.Abs(_bestLosses[network]) ? 0 : _stale[network] + 1;
            if (losses[network] < _bestLosses[network])
            {
                _bestLosses[network] = losses[network];
                _best[network].copy_(_average[network]);
            }
        }

        int stalled = (int)_stale.Order().ElementAt((_stale.Length - 1) / 2);
        _rateFactor *= stalled > 0 && stalled % _recipe.Plateau.Epochs == 0 ? (float)_recipe.Plateau.Factor : 1;
    }

    private void Checkpoint()
    {
        var state = new Weights();
        Array.ForEach(Buffers, each => state.Add(each.Name, each.Buffer.ToFloats()));
        state.Add("losses", [.. _bestLosses]);
        state.Add("stale", [.. _stale]);
        state.Add("progress", [_epoch, _rateFactor]);
        _context.Checkpoint?.Save(state);
    }

    private void Resume()
    {
        if (_context.Checkpoint?.Load() is { } state && state["weights"].Length == _parameters.Flat.NumberOfElements)
        {
            Array.ForEach(Buffers, each => each.Buffer.copy_(tensor(state[each.Name], each.Buffer.shape)));
            (_bestLosses, _stale, _epoch, _rateFactor) = (state["losses"], state["stale"], (int)state["progress"][0], state["progress"][1]);
            _context.Setup.Reporter.Info($"Resuming after epoch {_epoch}.");
        }
    }
}
