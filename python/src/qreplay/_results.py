"""The results in summary.json, as typed objects. Units are SI."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ._errors import QreplayWarning, UsageError
from ._json import Json, Node


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. What the data cannot determine is NaN: a lower bound has only `low`."""

    value: float
    low: float
    high: float

    @staticmethod
    def _read(node: Node) -> Estimate:
        return Estimate(node["value"].number(), node["low"].number(), node["high"].number())

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        if self.known:
            return f"{self.value:.4g} ({self.low:.4g} to {self.high:.4g})"
        return "undetermined" if math.isnan(self.low) else f"at least {self.low:.4g}"


@dataclass(frozen=True, eq=False)
class FilterScore:
    """A filter's score on shots that it was not fitted to."""

    fidelity: Estimate
    """F = 1 − P(0|1) − P(1|0)."""
    assignment_fidelity: Estimate
    """The mean of the confusion matrix's normalised diagonal: (1 + F)/2 for two states."""
    confusion: NDArray[np.int64]
    """Counts, with a row for each prepared state."""
    tied_for_lead: bool

    @staticmethod
    def _read(node: Node) -> FilterScore:
        rows = [[cell.count() for cell in row.elements()] for row in node["confusion"].elements()]
        return FilterScore(
            fidelity=Estimate._read(node["fidelity"]),
            assignment_fidelity=Estimate._read(node["assignment_fidelity"]),
            confusion=np.array(rows, dtype=np.int64),
            tied_for_lead=node["tied_for_lead"].value is True,
        )


@dataclass(frozen=True)
class Populations:
    """The share of each state. `second` is None with two states."""

    ground: Estimate
    excited: Estimate
    second: Estimate | None

    @staticmethod
    def _read(node: Node) -> Populations:
        second = Estimate._read(node["second"]) if node["second"] else None
        return Populations(Estimate._read(node["ground"]), Estimate._read(node["excited"]), second)


@dataclass(frozen=True)
class Failure:
    """An input that gave no result."""

    file: str
    error: str


@dataclass(frozen=True, eq=False)
class Result:
    """One qubit at one sweep point of one file."""

    file: str
    qubit: str
    sweep: dict[str, float]
    recommended: bool
    """Whether this is the best point of its sweep."""
    shots: dict[str, int]
    """The scored shots of each preparation."""
    dropped: int
    dt: float | None
    intermediate_frequency: float | None
    filters: dict[str, FilterScore] = field(repr=False)
    """By name: boxcar, exponential, matched, optimal_linear, bayes, lda, neural, given; threshold, mixture."""
    best: str
    snr: Estimate
    """Gathered in one T1."""
    snr_per_s: Estimate
    separation_sigma: Estimate
    t1: Estimate
    """Under the readout drive."""
    up_rate: Estimate
    thermal_population: Estimate
    excited_prep_error: Estimate
    population: Populations
    """From classify: the likelihood's estimate of the state when the record starts."""
    corrected_population: Populations
    """From classify: the counts, corrected by the inverse of the confusion matrix."""
    joint_counts: dict[str, int]
    """From classify, with several qubits: the shots of each bit string."""
    warnings: tuple[QreplayWarning, ...]
    json: dict[str, Json] = field(repr=False)
    """Every key of this result in summary.json."""

    @staticmethod
    def _read(node: Node) -> Result:
        return Result(
            file=node["file"].text(),
            qubit=node["qubit"].text(),
            sweep={name: value.number() for name, value in node["sweep"].members().items()},
            recommended=node["recommended"].value is True,
            shots={state: count.count() for state, count in node["shots"].members().items()},
            dropped=node["dropped"].count(),
            dt=node["dt_s"].optional_number(),
            intermediate_frequency=node["if_hz"].optional_number(),
            filters={name: FilterScore._read(score) for name, score in node["filters"].members().items()},
            best=node["best"].text(),
            snr=Estimate._read(node["snr"]),
            snr_per_s=Estimate._read(node["snr_per_s"]),
            separation_sigma=Estimate._read(node["separation_sigma"]),
            t1=Estimate._read(node["t1_s"]),
            up_rate=Estimate._read(node["up_rate_per_s"]),
            thermal_population=Estimate._read(node["thermal_population"]),
            excited_prep_error=Estimate._read(node["excited_prep_error"]),
            population=Populations._read(node["population"]),
            corrected_population=Populations._read(node["corrected_population"]),
            joint_counts={bits: count.count() for bits, count in node["joint_counts"].members().items()},
            warnings=tuple(QreplayWarning(w["message"].text(), w["code"].text()) for w in node["warnings"].elements()),
            json=node.object(),
        )

    def score(self, filter: str | None = None) -> FilterScore:
        """The score of a filter, by default the best."""
        name = filter or self.best
        if name not in self.filters:
            raise UsageError(f"there is no filter {name!r} in this result, which has {', '.join(self.filters)}")
        return self.filters[name]

    def fidelity(self, filter: str | None = None) -> Estimate:
        """F = 1 − P(0|1) − P(1|0) of a filter, by default the best."""
        return self.score(filter).fidelity
