import subprocess
import sys
from concurrent.futures import Future

import numpy as np
import onnx
import pytest
from emulation import drone_address, emulated, hardware
from helpers import ROOT, Flight, argus_here, shared, write

import argus_core
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.observation import OBSERVATION_SIZE
from argus_core.model.fleet import Fleet
from argus_core.record.log import STEP
from argus_core.record.replay import StoredRun
from argus_core.report.statistics import mean_and_margin
from argus_sim.learning.evaluation import evaluate
from argus_sim.learning.export import export_policy

FLEET = Fleet()


def constant_policy(path, action):
    export_policy(path, [(np.zeros((len(action), OBSERVATION_SIZE)), action)])
    return str(path)


@pytest.mark.parametrize(
    ("world", "keys"),
    [("worlds/street.yaml", {}), ("plaza", {"seed": 77, "twin": {"mass": 0.52, "command_delay": 0.2}})],
    ids=["recorded", "heavy and late"],
)
def test_the_v0_policy_beats_hovering_and_is_near_the_rule(world, keys):
    results = evaluate(
        argus_core.load_world(world if world == "plaza" else shared(world), keys),
        ["learned", "hover", "energy"],
        range(50),
    )
    gain, margin = mean_and_margin(results["learned"][:, 0] - results["hover"][:, 0])
    assert gain > margin
    assert results["learned"][:, 0].mean() > 0.85 * results["energy"][:, 0].mean()


def test_it_carries_a_drone_through_a_link_loss_without_pytorch():
    flight = "import sys, argus_core as a; r = a.run(a.load_world('link-loss', ['policy=learned'])); "
    flight += "print(r.coverage > 0.95, r.failed, r.policy_fallbacks, 'torch' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", flight], capture_output=True, text=True).stdout == "True False 0 False\n"
    )


@pytest.mark.realtime
def test_it_carries_a_drone_through_a_link_loss_against_the_emulator(tmp_path):
    path = [{"t": 13, "x": 3, "y": 2.6, "facing_deg": -90}, {"t": 22, "x": 4.1, "y": 2.6, "facing_deg": -110}]
    keys = {
        "targets": [{"id": "a", "width": 0.3, "height": 1.3, "feature_height": 0.3, "waypoints": path}],
        "fleet.size": 1,
        "hardware": hardware(drone_address()),
    }
    keys |= {
        "policy": "learned",
        "duration": 24,
        "score_from": 13,
        "events": [{"at": 12, "kind": "link_loss", "drone": "d0", "duration": 10}],
    }
    world = write(
        tmp_path / "w.json", argus_core.load_world("lab", keys | {"overhead.rate_hz": 10}).model_dump(mode="json")
    )
    with emulated(world) as truth:
        result = argus_core.run(argus_core.load_world(world, {"backend": "hardware"}), tmp_path, yes=True)
        truth.assert_landed_gently()
    alone = [step for _, step in StoredRun(tmp_path).messages(STEP) if step["activities"] == ["on its own"]]
    assert result.policy_fallbacks < 0.2 * len(alone)
    assert result.coverage > 0.8


def test_a_wrong_policy_is_refused_before_take_off(tmp_path):
    model = onnx.load(constant_policy(tmp_path / "old.onnx", [0, 0, 0]))
    model.metadata_props[1].value = "0"
    onnx.save(model, tmp_path / "old.onnx")
    constant_policy(tmp_path / "wide.onnx", [0, 0, 0, 0])
    write(tmp_path / "text.onnx", "not a model")
    for name, message in {
        "old": "observation_version is 0",
        "wide": r"give \(1, 3\)",
        "text": "not an ONNX model",
        "none": "no such file",
    }.items():
        with pytest.raises(argus_core.InputError, match=message):
            argus_core.run(argus_core.load_world("link-loss", {"policy": str(tmp_path / f"{name}.onnx")}))


def test_a_nan_or_a_late_answer_falls_back_to_the_rule(tmp_path):
    broken = Flight(
        argus_core.load_world("link-loss", {"policy": constant_policy(tmp_path / "nan.onnx", [np.nan, 0, 0])})
    )
    assert broken.result.policy_fallbacks > 100
    assert np.array_equal(broken.poses, Flight(argus_core.load_world("link-loss")).poses)
    assert LearnedPolicy("learned-v0", FLEET, background=lambda work: Future())(np.zeros(OBSERVATION_SIZE)) is None


def test_the_safety_layer_stays_in_charge_of_a_reckless_policy(tmp_path):
    flight = Flight(
        argus_core.load_world(
            "corridor", {"policy": constant_policy(tmp_path / "ram.onnx", [1, 1, 0.2]), "safety.leash": 9}
        )
    )
    flight.assert_safe()
    assert any("tracking" in flight.activities(drone) for drone in (0, 1))


def test_a_brief_training_resumes_and_exports(tmp_path):
    assert argus_here("train", "plaza", "-o", tmp_path, "--steps", 100_000).returncode == 0
    assert argus_here("train", "plaza", "-o", tmp_path, "--steps", 100_000).returncode == 2
    assert argus_here("train", "plaza", "-o", tmp_path, "--steps", 780_000, "--resume").returncode == 0
    assert np.loadtxt(tmp_path / "curve.csv", delimiter=",", skiprows=1)[:, 0].tolist() == [
        98_304 * n for n in range(1, 9)
    ]
    gain = argus_here("evaluate", "hover", tmp_path / "policy.onnx", "--episodes", 40).stdout.split()[-3]
    assert float(gain) > 0


def test_a_training_that_is_too_short_for_an_episode_says_so(tmp_path):
    assert "no episode has ended yet" in argus_here("train", "corridor", "-o", tmp_path, "--steps", 1).stdout


def test_the_example_learner_exports_a_policy(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "examples/own_learner.py", tmp_path / "p.onnx", "2"], check=True, capture_output=True
    )
    assert argus_core.OnnxPolicy(tmp_path / "p.onnx").act(np.ones(197)).any()


def test_a_correction_of_nothing_flies_as_the_rule(tmp_path):
    export_policy(
        path := str(tmp_path / "p.onnx"), [(np.zeros((3, OBSERVATION_SIZE)), np.zeros(3))], corrects_rule=True
    )
    results = evaluate(argus_core.load_world("plaza"), ["energy", path, "hover"], range(3))
    assert results[path].tolist() == results["energy"].tolist() != results["hover"].tolist()
