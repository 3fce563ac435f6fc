"""The package on files, against the command and h5py."""

import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import qreplay

# Small runs raise warnings of their own. The tests of warnings ask for theirs by name.
pytestmark = pytest.mark.filterwarnings("ignore::qreplay.QreplayWarning")


def test_the_wheel_is_installed_with_its_command() -> None:
    assert Path(qreplay.__file__).is_relative_to(sys.prefix)
    command = Path(sys.executable).with_name("qreplay")
    printed = subprocess.run([command, "plan", "--snr", "10", "--json"], check=True, capture_output=True).stdout
    assert json.loads(printed) == qreplay.plan(snr=10).json


def test_plan_gives_the_papers_figures() -> None:
    boxcar = qreplay.plan(snr=10, t1=40e-6).filters["boxcar"]
    assert boxcar.fidelity == pytest.approx(0.797, abs=1e-3)
    assert boxcar.window == pytest.approx(0.344 * 40e-6, rel=1e-2)
    assert qreplay.plan(fidelity=0.9).filters["fixed"].snr == pytest.approx(2.706, abs=1e-3)


@pytest.mark.parametrize("scene", ["transmon", "integrated", "multiplexed"])
def test_simulated_arrays_are_those_that_h5py_reads(scene: str) -> None:
    qreplay.simulate("run.h5", scene=scene, shots=30, gzip=True)
    arrays = qreplay.simulate(scene=scene, shots=3e1).arrays
    with h5py.File("run.h5") as file:
        assert set(arrays) == set(file)
        for name, array in arrays.items():
            assert array.dtype == file[name].dtype
            np.testing.assert_array_equal(array, file[name][:])


def test_a_sweep_has_an_axis_for_its_points() -> None:
    qreplay.simulate("a sweep µ.h5", scene="sweep", integrated=True, amplitudes=np.array([0.5, 1, 2]), shots=400)
    run = qreplay.analyze("a sweep µ.h5")
    assert run.result(amplitude=2) is run.results[2]
    table = run.table()
    assert list(table[table["filter"] == "threshold"]["amplitude"]) == [0.5, 1, 2]
    with pytest.raises(qreplay.UsageError, match="3 of the 3 results.*amplitude=0.5"):
        run.fidelity()

    shots = run.calibration.classify(Path("a sweep µ.h5"), output="labels")
    assert shots.log_odds.shape == (3, 800)
    with h5py.File("labels/shots.h5") as file:
        np.testing.assert_array_equal(shots.log_odds[1, 400:], file["point1/excited/log_odds"][:])
        np.testing.assert_array_equal(shots.state[2, :400], file["point2/ground/state"][:])
    np.testing.assert_array_equal(qreplay.load_shots("labels").outcome, shots.outcome)
    assert "recommended" in run.calibration.export("json").description


def test_a_bad_file_in_a_folder_is_a_warning_and_alone_an_error() -> None:
    Path("night").mkdir()
    for seed in (1, 2):
        qreplay.simulate(f"night/run{seed}.h5", scene="integrated", shots=300, seed=seed)
    Path("night/cut.h5").write_bytes(Path("night/run1.h5").read_bytes()[:3000])
    with pytest.warns(qreplay.QreplayWarning, match="cut.h5"):
        run = qreplay.analyze("night", output="out")
    assert [Path(failure.file).name for failure in run.failed] == ["cut.h5"]
    assert [Path(file).name for file in run.calibrations] == ["run1.h5", "run2.h5"]
    assert qreplay.load("out").json == run.json

    # The folder's earlier summary must not pass for this call's.
    with pytest.raises(qreplay.QreplayError, match="cut.h5") as failure:
        qreplay.analyze("night/cut.h5", output="out")
    assert not isinstance(failure.value, qreplay.UsageError)


def test_a_misspelt_keyword_gets_the_programs_hint() -> None:
    with pytest.raises(qreplay.UsageError, match="no flag --track-drif.*--track-drift"):
        qreplay.analyze("run.h5", track_drif=True)


def test_saving_never_replaces_data() -> None:
    qreplay.simulate("run.h5", scene="integrated", shots=300)
    before = Path("run.h5").read_bytes()
    with pytest.raises(qreplay.UsageError, match="measured data"):
        qreplay.analyze("run.h5").calibration.save("run.h5")
    assert Path("run.h5").read_bytes() == before
    with pytest.raises(qreplay.QreplayError, match="not a calibration"):
        qreplay.Calibration.load("run.h5")


def test_a_tuple_names_the_datasets_of_i_and_q() -> None:
    simulated = qreplay.simulate(scene="integrated", shots=300)
    with h5py.File("run.h5", "w") as file:
        file["a"], file["b"] = simulated.ground.real, simulated.ground.imag
        file["c"], file["d"] = simulated.excited.real, simulated.excited.imag
    result = qreplay.analyze("run.h5", ground=("/a", "/b"), excited=("/c", "/d")).result()
    assert result.shots == {"ground": 300, "excited": 300}
