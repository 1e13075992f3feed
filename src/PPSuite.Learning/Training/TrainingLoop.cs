using System.Diagnostics;

namespace PPSuite.Learning;

/// <summary>
/// The one training loop: Adam, with early stopping for each network on its own. The untrained state counts as a
/// candidate, so a network leaves its starting point only where validation supports that.
/// </summary>
public sealed class TrainingLoop
{
    // A smaller relative gain is kept, but does not buy more epochs.
    private const double LeastProgress = 2e-4;

    // A prime, so that the epochs of neighbouring seeds do not coincide.
    private const int SeedStride = 7919;

    private static readonly TimeSpan BetweenCheckpoints = TimeSpan.FromSeconds(30);

    private readonly ParameterSet _parameters;
    private readonly ITrainingTask _task;
    private readonly Recipe _recipe;
    private readonly TrainingContext _context;
    private readonly int _batch;
    private readonly int _steps;

    private readonly Tensor _momentum;
    private readonly Tensor _energy;
    private readonly Tensor _average;
    private readonly Tensor _best;
    private float[] _bestLosses = [];
    private float[] _stale = [];
    private int _epoch;
    private float _rateFactor = 1;

    private TrainingLoop(ParameterSet parameters, ITrainingTask task, Recipe recipe, TrainingContext context)
    {
        _parameters = parameters;
        _task = task;
        _recipe = recipe;
        _context = context;
        _batch = parameters.Memory.Fitted(recipe.Batch);
        _steps = (int)Math.Min(Math.Max(task.Samples / _batch, recipe.LeastSteps), recipe.Steps);
        _momentum = zeros_like(parameters.Flat);
        _energy = zeros_like(parameters.Flat);
        _average = parameters.Flat.clone();
        _best = parameters.Flat.clone();
    }

    private (string Name, Tensor Buffer)[] Buffers =>
        [
            ("weights", _parameters.Flat),
            ("momentum", _momentum),
            ("energy", _energy),
            ("average", _average),
            ("best", _best),
        ];

    /// <summary>
    /// Leaves each network at its best validation loss, and adds the losses before and after to the context's scores.
    /// </summary>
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

        if (context.Setup.Reporter is StepProbe probe)
        {
            probe.Measure(parameters, task);
            return;
        }

        Tensor start = parameters.Flat.cpu().clone();
        context.ValidationScores["loss"] = parameters.Memory.Run("batch", recipe.Batch, context.Setup.Reporter, () =>
        {
            using DisposeScope attempt = NewDisposeScope();
            parameters.Flat.copy_(start);
            return new TrainingLoop(parameters, task, recipe, context).Run();
        });
    }

    /// <returns>The best validation loss.</returns>
    private double Run()
    {
        _bestLosses = Validate();
        _stale = new float[_parameters.Networks];
        double start = _bestLosses.Average();
        _context.ValidationScores["loss_at_start"] = start;
        Resume();

        int firstEpoch = _epoch;
        long began = Stopwatch.GetTimestamp();
        long saved = began;
        while (_epoch < _recipe.Epochs && _stale.Min() < _recipe.Patience)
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
        double end = _bestLosses.Average();
        double samples = (_epoch - firstEpoch) * (double)_steps * _batch * _parameters.Networks;
        double speed = samples / Stopwatch.GetElapsedTime(began).TotalSeconds;
        _context.Setup.Reporter.Progress("Training", 1);
        _context.Setup.Reporter.Info(
            $"Validation loss went from {start:0.0000} to {end:0.0000} in {_epoch} epochs of {_steps} steps, "
                + $"at {speed:0.#} samples a second."
        );
        return end;
    }

    private void TrainEpoch()
    {
        // Each epoch has a seed of its own, so that a resumed run goes on exactly as an unbroken one.
        var random = new Random(unchecked(_context.Setup.Seed * SeedStride + _epoch));
        RandomState.Seed(random.Next(), _parameters.Device);

        using Tensor total = zeros(_parameters.Networks, device: _parameters.Device);
        var adam = new AdamStep(_parameters.Flat, _momentum, _energy, _average);

        // The running mean remembers about half an epoch.
        double share = _recipe.AveragesWeights ? Math.Min(2.0 / _steps, 1) : 1;
        _parameters.IsTraining = true;
        for (int step = 0; step < _steps; step++)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            Tensor losses = _task.Loss(random);
            Tensor gradient = _parameters.Gradient(losses, _recipe.WeightDecay);
            long taken = (long)_epoch * _steps + step + 1;
            total.add_(losses.detach());
            if (_recipe.Shrinkage > 0)
            {
                _parameters.Flat.mul_(1 - _recipe.Shrinkage * Rate(taken));
            }

            adam.Take(gradient, AdamStep.Unbiased(Rate(taken), taken), share);
            _context.Setup.Reporter.Progress("Training", (taken - 1.0) / _recipe.Epochs / _steps);
        }

        _parameters.IsTraining = false;

        // Read once an epoch, so that a GPU is not waited for at every step.
        RequireFinite(total.ToFloats());
    }

    private static double OneCycle(double done)
    {
        const double WarmUp = 0.05;
        const double Rest = 0.95;
        const double FirstRate = 0.04;
        const double Rise = 0.96;
        if (done < WarmUp)
        {
            return FirstRate + Rise * done / WarmUp;
        }

        return (1 + double.CosPi((done - WarmUp) / Rest)) / 2;
    }

    private double Rate(long taken)
    {
        double factor = _recipe.Pace switch
        {
            Pace.OneCycle => OneCycle((double)taken / _recipe.Epochs / _steps),
            Pace.Plateau => _rateFactor,
            _ => 1,
        };
        return _recipe.LearningRate * factor;
    }

    private float[] Validate()
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable quiet = no_grad();
        Tensor current = _parameters.Flat.clone();
        _parameters.Flat.copy_(_average);
        float[] losses = _task.Validate().ToFloats();
        _parameters.Flat.copy_(current);
        RequireFinite(losses);
        return _recipe.StopsTogether ? [.. Enumerable.Repeat(losses.Average(), losses.Length)] : losses;
    }

    private void RequireFinite(float[] losses)
    {
        if (losses.All(float.IsFinite))
        {
            return;
        }

        double lower = Math.Min(_recipe.LearningRate / 10, 1e-3);
        throw new ArithmeticException(
            $"the loss is no longer finite in epoch {_epoch + 1}, so no model is written. "
                + $"Lower the rate, as in --set learning-rate={lower:G2}, or check the data."
        );
    }

    private void Judge(float[] losses)
    {
        using DisposeScope scope = NewDisposeScope();
        for (int network = 0; network < losses.Length; network++)
        {
            bool progressed = losses[network] < _bestLosses[network] - LeastProgress * Math.Abs(_bestLosses[network]);
            bool isTooEarly = (long)(_epoch + 1) * _steps < _recipe.StepsOfGrace;
            _stale[network] = progressed || isTooEarly ? 0 : _stale[network] + 1;
            if (losses[network] < _bestLosses[network])
            {
                _bestLosses[network] = losses[network];
                _best[network].copy_(_average[network]);
            }
        }

        int medianStale = (int)_stale.Order().ElementAt((_stale.Length - 1) / 2);
        if (medianStale > 0 && medianStale % _recipe.Plateau.Epochs == 0)
        {
            _rateFactor *= (float)_recipe.Plateau.Factor;
        }
    }

    private void Checkpoint()
    {
        var state = new Weights();
        foreach ((string name, Tensor buffer) in Buffers)
        {
            state.Add(name, buffer.ToFloats());
        }

        state.Add("losses", [.. _bestLosses]);
        state.Add("stale", [.. _stale]);
        state.Add("progress", [_epoch, _rateFactor]);
        _context.Checkpoint?.Save(state);
    }

    private void Resume()
    {
        if (_context.Checkpoint?.Load() is { } state && state["weights"].Length == _parameters.Flat.NumberOfElements)
        {
            foreach ((string name, Tensor buffer) in Buffers)
            {
                buffer.copy_(tensor(state[name], buffer.shape));
            }

            _bestLosses = state["losses"];
            _stale = state["stale"];
            _epoch = (int)state["progress"][0];
            _rateFactor = state["progress"][1];
            _context.Setup.Reporter.Info($"Resuming after epoch {_epoch}.");
        }
    }
}
