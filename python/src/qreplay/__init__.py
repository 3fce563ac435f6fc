"""Calibrate a qubit readout from raw shots, compare filters, and classify.

    run = qreplay.analyze(ground=g, excited=e, dt=8e-9)
    run.fidelity("bayes").value
    shots = run.calibration.classify(traces)

Each call runs the qreplay program, which comes with this package, and takes its flags as keywords.
"""

from ._analyze import Run, analyze, inspect, load
from ._arguments import Flag, Source
from ._calibration import Calibration, Export, Weights, classify
from ._errors import QreplayError, QreplayWarning, UsageError
from ._json import Json
from ._plan import Plan, PlannedFilter, plan
from ._results import Estimate, Failure, FilterScore, Populations, Result
from ._shots import Series, Shots, load_shots
from ._simulate import Simulation, simulate

__all__ = [
    "Calibration",
    "Estimate",
    "Export",
    "Failure",
    "FilterScore",
    "Flag",
    "Json",
    "Plan",
    "PlannedFilter",
    "Populations",
    "QreplayError",
    "QreplayWarning",
    "Result",
    "Run",
    "Series",
    "Shots",
    "Simulation",
    "Source",
    "UsageError",
    "Weights",
    "analyze",
    "classify",
    "inspect",
    "load",
    "load_shots",
    "plan",
    "simulate",
]
