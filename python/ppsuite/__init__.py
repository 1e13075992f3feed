"""Train, apply and verify calibrations of weather forecasts. The installed ``ppsuite`` command does all the work.

Each function takes its command's options as keywords: ``--test-from`` is ``test_from``, and ``--from`` is ``from_``.
Wherever the command takes a file, the function also takes an xarray Dataset or a pandas table.
"""

from ._command import InputError, PPSuiteError, PPSuiteWarning
from ._model import Model
from ._verbs import apply, backtest, compare, train, verify

__all__ = [
    "InputError",
    "Model",
    "PPSuiteError",
    "PPSuiteWarning",
    "apply",
    "backtest",
    "compare",
    "train",
    "verify",
]
