"""The package on arrays. The oracles are the shots' true states, NumPy, and the command on a file that h5py wrote."""

import html
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.typing import NDArray

import qreplay

pytestmark = pytest.mark.filterwarnings("ignore::qreplay.QreplayWarning")

DT = 8e-9
SAMPLES = 24
SHOTS = 600
Traces = NDArray[np.complex64]


def traces(states: NDArray[np.int64], seed: int) -> Traces:
    """A qubit that never decays, whose two states lie 4.7 σ apart."""
    rng = np.random.default_rng(seed)
    ring_up = 1 - np.exp(-np.arange(SAMPLES) / 3)
    noise = rng.normal(size=(len(states), SAMPLES)) + 1j * rng.normal(size=(len(states), SAMPLES))
    shots = np.outer(np.where(states == 1, 1 + 0.5j, 0.1j), ring_up) + noise
    return np.asarray(shots, dtype=np.complex64)


GROUND = traces(np.zeros(SHOTS, np.int64), 1)
EXCITED = traces(np.ones(SHOTS, np.int64), 2)
BOTH = np.stack([GROUND, EXCITED])


@pytest.fixture(scope="module")
def run() -> qreplay.Run:
    return qreplay.analyze(ground=GROUND, excited=EXCITED, dt=DT)


def test_arrays_give_the_commands_numbers(run: qreplay.Run) -> None:
    with h5py.File("run.h5", "w") as file:
        file["ground"] = GROUND
        file["excited"] = EXCITED
    subprocess.run([sys.executable, "-m", "qreplay", "analyze", "run.h5", "--dt=8ns", "-o", "out"], check=True)
    wanted = json.loads(Path("out/summary.json").read_text())["results"][0]
    assert run.fidelity("bayes") == qreplay.Estimate(**wanted["filters"]["bayes"]["fidelity"])
    assert run.filters["boxcar"].confusion.tolist() == wanted["filters"]["boxcar"]["confusion"]
    assert run.result().snr_per_s == qreplay.Estimate(**wanted["snr_per_s"])
    assert not run.t1.known and run.t1.low == wanted["t1_s"]["low"]
    assert [warning.code for warning in run.warnings] == [warning["code"] for warning in wanted["warnings"]]


FORMS: dict[str, tuple["qreplay.Source | None", dict[str, qreplay.Flag]]] = {
    "I and Q": (None, {"ground": (GROUND.real, GROUND.imag), "excited": (EXCITED.real, EXCITED.imag), "dt": "8 ns"}),
    "a list, and Fortran order": (None, {"ground": list(GROUND), "excited": np.asfortranarray(EXCITED), "dt": DT}),
    "labels": (None, {"traces": BOTH.reshape(-1, SAMPLES), "labels": np.repeat([False, True], SHOTS), "dt": DT}),
    "a dict": ({"ground": GROUND, "excited": EXCITED}, {"dt": DT}),
    "axes": (BOTH.transpose(2, 0, 1), {"axes": ["time", "state", "shot"], "dt": DT}),
    "xarray": (
        xr.Dataset(
            {"signal": (("time", "state", "shot"), BOTH[::-1].transpose(2, 0, 1))},
            coords={"state": ["e", "g"], "time": ("time", 8 * np.arange(SAMPLES), {"units": "ns"})},
            attrs={"sample": "µ chip", "cooldown": 7, "notes": {"fridge": None}},
        ),
        {},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_the_same_shots_gives_the_same_result(run: qreplay.Run, form: str) -> None:
    source, flags = FORMS[form]
    result = qreplay.analyze(source, output=None, **flags).result()
    assert result.dt == pytest.approx(DT)
    assert result.shots == {"ground": SHOTS, "excited": SHOTS}
    assert result.snr_per_s.value == pytest.approx(run.result().snr_per_s.value, rel=0.01)
    # The order of the shots decides their folds, which can move a few of them across the threshold.
    np.testing.assert_allclose(result.score("matched").confusion, run.filters["matched"].confusion, atol=3)


def test_xarray_keeps_its_qubits_and_sweep() -> None:
    means = BOTH.mean(axis=-1)
    shots = np.array([[means, 2 * means], [1j * means, -means]])
    coords = {"qubit": ["qA1", "qB12"], "amplitude": [0.1, 0.2], "state": [0, 1]}
    run = qreplay.analyze(xr.DataArray(shots, coords=coords, dims=("qubit", "amplitude", "state", "shot")))
    places = [(result.qubit, result.sweep["amplitude"]) for result in run.results]
    assert places == [("qA1", 0.1), ("qA1", 0.2), ("qB12", 0.1), ("qB12", 0.2)]


def test_a_data_frame_keeps_its_column_names() -> None:
    means = BOTH.mean(axis=-1).ravel()
    frame = pd.DataFrame({"state": np.repeat(["g", "e"], SHOTS), "I": means.real, "Q": means.imag})
    assert qreplay.analyze(frame).fidelity().value > 0.95


@pytest.mark.parametrize("states", [[1], [1, 0], [0, 1, 1]])
def test_classify_takes_a_few_shots(run: qreplay.Run, states: list[int]) -> None:
    shots = run.calibration.classify(traces(np.array(states), 4))
    assert shots.outcome.tolist() == states


def test_classify_keeps_the_shots_order_and_marks_a_masked_one(run: qreplay.Run) -> None:
    truth = np.random.default_rng(3).binomial(1, 0.3, 2000)
    masked: np.ma.MaskedArray[tuple[int, ...], np.dtype[np.complex64]] = np.ma.masked_array(traces(truth, 4))
    masked[7, 3] = np.ma.masked
    run.calibration.save("cal.json")
    with pytest.warns(qreplay.QreplayWarning, match="dropped_shots") as raised:
        shots = qreplay.Calibration.load("cal.json").classify(masked, filter="bayes")
    assert [(one.filename, str(one.message)) for one in raised] == [(__file__, str(one)) for one in shots.warnings]
    assert shots.result().dt == DT
    assert shots.outcome[7] == 255 and np.isnan(shots.log_odds[7])
    assert np.mean(shots.outcome == truth) > 0.98
    assert np.mean((shots.log_odds > 0) == truth) > 0.98
    assert shots.population.excited.value == pytest.approx(truth.mean(), abs=0.015)
    assert shots.corrected_population.ground.value == pytest.approx(1 - truth.mean(), abs=0.015)
    assert np.mean(shots.final_state == truth) > 0.97


def test_weights_in_numpy_give_the_programs_outcomes(run: qreplay.Run) -> None:
    weights = run.calibration.weights("matched")
    scores = GROUND.real @ weights.i + GROUND.imag @ weights.q
    np.testing.assert_array_equal(
        run.calibration.classify(GROUND, filter="matched").outcome, scores > weights.threshold
    )
    export = run.calibration.export("opx", "opx.json", input_scale=-1e-3, name="left")
    assert export["pulse_integration_weights"] == {"cos": "left_cos", "sin": "left_sin", "minus_sin": "left_minus_sin"}
    assert json.loads(Path("opx.json").read_text()) == export.json


def test_arrays_go_with_a_file_in_the_working_folder() -> None:
    Path("lab.toml").write_text('dt = "4ns"')
    np.save("g.npy", GROUND)
    assert qreplay.analyze(ground="g.npy", excited=EXCITED, config="lab.toml").result().dt == 4e-9


def test_the_report_is_shown_in_a_frame_and_names_no_temporary_folder(run: qreplay.Run) -> None:
    shown = run._repr_html_()
    assert shown.count("<") == 2 and "<svg" in html.unescape(shown)
    assert "ground.npy" in run.html and "qreplay-" not in json.dumps(run.json["command"])
    assert "bayes" in repr(run)


@pytest.mark.parametrize("pandas", [True, False])
def test_table(run: qreplay.Run, pandas: bool, monkeypatch: pytest.MonkeyPatch) -> None:
    if not pandas:
        monkeypatch.setitem(sys.modules, "pandas", None)
    table = run.table()
    assert isinstance(table, pd.DataFrame if pandas else np.recarray)
    lows = dict(zip(table["filter"], table["fidelity_low"], strict=True))
    assert lows == {name: score.fidelity.low for name, score in run.filters.items()}


@pytest.mark.parametrize(
    ("ground", "message"),
    [([GROUND[0], GROUND[1, :5]], "different lengths"), (GROUND[:0], "is empty"), (np.array([{}]), "array of numbers")],
)
def test_what_is_no_array_is_refused(ground: qreplay.Flag, message: str) -> None:
    with pytest.raises(qreplay.UsageError, match=f"ground .*{message}"):
        qreplay.analyze(ground=ground, excited=EXCITED)


def test_heralds_as_arrays_leave_out_the_hot_shots() -> None:
    hot = (np.arange(SHOTS) % 5 == 0).astype(np.int64)
    hot = np.random.default_rng(5).permutation(hot)
    run = qreplay.analyze(
        ground=traces(hot, 6),
        excited=traces(1 - hot, 7),
        herald_ground=traces(hot, 8),
        herald_excited=traces(hot, 9),
        dt=DT,
    )
    herald = json.loads(json.dumps(run.result().json["herald"]))
    assert run.fidelity().value == pytest.approx(0.6, abs=0.04)
    assert herald["kept"]["value"] == pytest.approx(0.8, abs=0.03)


def test_a_sweep_with_its_own_calibration_points_becomes_a_curve() -> None:
    rng = np.random.default_rng(10)
    states = [rng.binomial(1, share, SHOTS) for share in (0.1, 0.5, 0.8, 0, 1)]
    sweep = np.stack([traces(prepared, 20 + point) for point, prepared in enumerate(states)])
    shots = qreplay.classify(sweep, axes="sweep,shot,time", cal_points=["g", "e"], dt=DT)
    truth = np.mean(states, axis=1)[:3]
    np.testing.assert_allclose(shots.table()["excited"][:3], truth, atol=0.02)
    np.testing.assert_allclose(shots.table()["corrected_excited"][:3], truth, atol=0.02)
    assert np.mean(shots.outcome[1] == states[1]) > 0.97


def test_qubits_read_together_get_joint_counts() -> None:
    def labelled(values: NDArray[np.complex64], *dims: str) -> xr.DataArray:
        return xr.DataArray(values, dims=("qubit", *dims), coords={"qubit": ["q1", "q2"]})

    points = np.array([[traces(np.full(SHOTS, s), 30 + 2 * q + s).mean(axis=1) for s in (0, 1)] for q in (0, 1)])
    calibration = qreplay.analyze(labelled(points, "state", "shot")).calibration
    shots = calibration.classify(labelled(np.array([points[0, 0], points[1, 1]]), "shot"))
    assert shots.outcome.shape == (2, SHOTS)
    assert shots.joint_counts["01"] == np.sum((shots.outcome[0] == 0) & (shots.outcome[1] == 1)) > 0.9 * SHOTS


def test_weights_as_arrays_are_scored_as_given() -> None:
    contrast = (EXCITED - GROUND).mean(axis=0)
    run = qreplay.analyze(ground=GROUND, excited=EXCITED, dt=DT, weights=[contrast, 1j * contrast], filters="matched")
    assert run.fidelity("given").value == pytest.approx(run.fidelity("matched").value, abs=0.01)
    assert "given_2" in run.filters and "lda" not in run.filters
