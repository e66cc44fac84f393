import minari
import numpy as np
import onnx
import pytest
import torch
from helpers import ROOT, Flight, argus_here, shared, world

import argus_core
from argus_core.client.policy import picture
from argus_core.client.policy.action import ACTION
from argus_core.client.policy.contract import FLEET_V0, FLEET_V1, IMAGE_SHAPE, LOCAL_V1
from argus_core.client.policy.network import Network
from argus_core.report.statistics import mean_and_margin
from argus_sim.learning import coaching
from argus_sim.learning.classroom import Classroom
from argus_sim.learning.curriculum import RECIPES, Lesson, lessons
from argus_sim.learning.evaluation import evaluate
from argus_sim.learning.export import Graph, export_policy, stamp_policy
from argus_sim.learning.set_export import export_set_network
from argus_sim.learning.set_network import MEMORY_WIDTH, SetNetwork

CORRIDOR = [Lesson(argus_core.load_world("corridor"), True)]
WALKER = {"id": "a", "width": 0.5, "waypoints": [{"t": 0, "x": 0, "y": 0}, {"t": 60, "x": 60, "y": 0}]}
PATH = [Lesson(world(targets=[WALKER], duration=30, fleet={"pads": [[8, -4], [8, 4]]}), False)]
LEAST_GAIN = 5  # in an episode's return: a small part of what trainings gain, and far more than one without updates


@pytest.mark.parametrize("recorded", [False, True])
def test_the_shipped_policy_beats_the_rule_and_the_teacher_beats_both(recorded):
    loaded = argus_core.load_world(shared("worlds/street.yaml") if recorded else "plaza", {"seed": 77})
    results = evaluate(loaded, ["energy", "learned"], range(60), randomise=True, version=1)
    gain, margin = mean_and_margin(results["learned"][:, 0] - results["energy"][:, 0])
    assert gain - margin > 0.1 * results["energy"][:, 0].mean()
    if not recorded:
        ceiling = evaluate(loaded, ["teacher"], range(20), randomise=True, version=1)["teacher"]
        assert ceiling[:, 0].mean() > results["learned"][:20, 0].mean()


def test_the_shipped_fleet_policy_beats_the_auction():
    learned, auction = (
        Flight(argus_core.load_world("plaza", {"strategy": name, "duration": 60, "seed": 3}))
        for name in ("learned", "auction")
    )
    learned.assert_safe()
    assert learned.result.coverage_3d > auction.result.coverage_3d + 0.05
    assert "roaming" in learned.activities()


@pytest.mark.parametrize("walk", ["straight", "circle", "split"])
def test_the_shipped_fleet_policy_follows_a_plain_walk(walk):
    assert (
        argus_core.run(
            argus_core.load_world(ROOT / f"tests/worlds/plain/{walk}.yaml", {"strategy": "learned"})
        ).coverage_3d
        > 0.7
    )


def test_a_fleet_policy_flies_on_while_central_is_silent():
    events = [{"at": 15, "kind": "link_loss", "duration": 10}]
    flight = Flight(argus_core.load_world("plaza", {"strategy": "learned", "duration": 30, "events": events}))
    flight.assert_safe()
    assert set(flight.at(19.5).activities) == {"roaming"}  # from 20 s, one that is far from its pad may leave for it


@pytest.mark.parametrize("contract", [FLEET_V0, FLEET_V1], ids=["v0", "v1"])
def test_the_safety_layer_stays_in_charge_of_a_reckless_fleet(tmp_path, contract):
    export_policy(
        path := tmp_path / "ram.onnx",
        [(np.zeros((contract.actions, contract.observations)), np.eye(contract.actions)[0])],
    )
    flight = Flight(argus_core.load_world("plaza", {"strategy": str(path), "duration": 30}))
    flight.assert_safe()
    assert {"roaming", "tracking"} & {each for step in flight.steps for each in step.activities}
    assert flight.result.policy_fallbacks == 0
    with pytest.raises(argus_core.InputError, match="under `strategy`"):
        argus_core.run(argus_core.load_world("plaza", {"policy": str(path)}))


def test_a_policy_is_given_the_front_cameras_picture_and_its_own_memory(tmp_path):
    """It turns by the count of its decisions, and only if the picture is not black."""
    graph = Graph()
    light = graph.add("Sign", graph.add("ReduceMax", graph.add("Cast", "image", to=onnx.TensorProto.FLOAT), keepdims=0))
    graph.add("Add", "memory", 0.02, name="next_memory")
    graph.add("Mul", graph.add("Mul", "next_memory", light), np.eye(len(ACTION))[ACTION.turn], name="action")
    graph.save(path := tmp_path / "p.onnx", LOCAL_V1, {}, memory=1)
    model = onnx.load(path)
    model.graph.input.append(onnx.helper.make_tensor_value_info("image", onnx.TensorProto.UINT8, [1, *IMAGE_SHAPE]))
    del model.metadata_props[:]
    onnx.save(model, path)
    stamp_policy(path, period=2)
    flight = Flight(argus_core.load_world("link-loss", {"policy": str(path), "front.rate_hz": 2, "duration": 20}))
    alone = np.flatnonzero([step.activities[0] == "on its own" for step in flight.steps])
    rates = np.diff(np.unwrap(flight.poses[alone, 0, 5])) / 0.1
    assert 0.2 < rates[15] < rates[30] - 0.15
    assert flight.result.policy_fallbacks == 0


@pytest.fixture(params=[False, True], ids=["local", "fleet"])
def untrained(request):
    """A network with every layer alive, and a few decisions' observations."""
    torch.manual_seed(0)
    classroom = Classroom(CORRIDOR, request.param, drones=4, period=3)
    classroom.reset(np.random.default_rng(0))
    seen = []
    for _ in range(4):
        classroom.decide(np.full((4, len(ACTION)), 0.2, np.float32))
        seen.append(classroom.observations())
    network, seen = SetNetwork(classroom.contract), torch.from_numpy(np.array(seen))
    network.fit(seen.flatten(0, 1))
    torch.nn.init.normal_(network.change.weight, std=0.1)
    return network, seen


def actions_of(network, seen):
    return (
        network(seen, torch.zeros(seen.shape[1], MEMORY_WIDTH), torch.zeros(seen.shape[:2], dtype=bool))[0]
        .detach()
        .numpy()
    )


def test_the_exported_network_acts_as_the_trained_one(untrained, tmp_path):
    network, seen = untrained
    export_set_network(tmp_path / "p.onnx", network, 3)
    flown = Network(tmp_path / "p.onnx")
    assert np.array([flown.infer(row.numpy(), None) for row in seen[:, 0]]) == pytest.approx(
        actions_of(network, seen)[:, 0], abs=1e-4
    )


def test_the_order_of_targets_does_not_matter_and_the_past_does(untrained):
    network, seen = untrained
    shuffled, columns = seen.clone(), network.sets[0].columns
    shuffled[..., columns] = seen[..., columns].roll(len(picture.SEEN), -1)
    assert actions_of(network, shuffled) == pytest.approx(actions_of(network, seen), abs=1e-5)
    assert np.abs(actions_of(network, seen[-1:]) - actions_of(network, seen)[-1:]).max() > 1e-3


@torch.no_grad()
def held_out_returns(network):
    """Of each team's first episode, on a seed that no training has, and without exploration."""
    is_fleet = network.contract.is_fleet
    classroom = Classroom(PATH, is_fleet, drones=128, period=(coaching.FLEET if is_fleet else coaching.LOCAL).period)
    classroom.reset(np.random.default_rng(999))
    memory, is_first = torch.zeros(classroom.size, MEMORY_WIDTH), torch.zeros(1, classroom.size, dtype=bool)
    returns, is_live = np.zeros(classroom.size), np.ones(classroom.size, bool)
    while is_live.any():
        (actions,), (thoughts,) = network(torch.from_numpy(classroom.observations())[None], memory, is_first)
        memory = thoughts[:, -MEMORY_WIDTH:]
        outcome = classroom.decide(actions.numpy())
        returns += outcome.returns * is_live
        is_live &= ~outcome.ended
    return returns.reshape(-1, len(PATH[0].world.fleet.names) if is_fleet else 1).mean(axis=1)


@pytest.mark.parametrize("is_fleet", [False, True], ids=["local", "fleet"])
def test_a_brief_training_learns_and_resumes(tmp_path, monkeypatch, is_fleet):
    monkeypatch.setenv("ARGUS_THREADS", "1")
    monkeypatch.setattr(coaching, "DRONES", 96)
    monkeypatch.setattr(coaching, "BATCH_DRONES", 16)
    training = coaching.Coaching(PATH, tmp_path, 0, False, is_fleet)
    before = held_out_returns(training.network)
    training.run(60_000, lambda _: False)
    resumed = coaching.Coaching(PATH, tmp_path, 0, True, is_fleet)
    torch.testing.assert_close(resumed.network.state_dict(), training.network.state_dict())
    resumed.run(160_000, lambda _: False)
    assert 160_000 <= resumed.steps < 170_000
    assert Network(tmp_path / "policy.onnx").contract.is_fleet == is_fleet
    gain, margin = mean_and_margin(held_out_returns(resumed.network) - before)
    assert gain - margin > LEAST_GAIN
    with pytest.raises(argus_core.InputError, match="give the --env"):
        coaching.Coaching(PATH, tmp_path, 0, True, not is_fleet)


@pytest.mark.parametrize("environment", RECIPES)
def test_only_generated_crowds_are_trained_on(environment):
    targets = [lesson.world.targets for lesson in lessons([], (), environment)]
    models = {"walkers" if isinstance(each, tuple) else each.crowd.model for each in targets}
    assert models == ({"paths"} if environment == "v0" else {"paths", "jupedsim", "walkers"})


def test_demonstrations_replay_from_their_minari_dataset(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    command = "demonstrate", "argus/corridor-v0", "--world", "corridor", "--episodes", 2, "--seed", 4
    assert [argus_here(*command).returncode for _ in range(2)] == [0, 2]
    dataset = minari.load_dataset("argus/corridor-v0")
    env, episode = dataset.recover_environment(), dataset[1]
    seen = [env.reset(seed=5)[0], *(env.step(action)[0] for action in episode.actions)]
    assert np.array_equal(seen, episode.observations)
    assert (len(dataset), dataset.storage.metadata["argus_format_version"]) == (2, "1")
    assert episode.rewards.mean() > 0.5
