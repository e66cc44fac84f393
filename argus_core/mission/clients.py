"""Builds a drone's Client from a world."""

from argus_core.client.awareness import Awareness
from argus_core.client.bidder import Bidder
from argus_core.client.client import Client
from argus_core.client.policy.follower import Follower
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.own_class import OwnClass
from argus_core.client.policy.v0_fleet import PostKeeper
from argus_core.flight.briefing import Briefing
from argus_core.formats.plugins import load_plugin
from argus_core.mission.eyes import pixel_sensor
from argus_core.mission.own_code import policy_for
from argus_core.model.background import Background
from argus_core.model.errors import not_exiting
from argus_core.model.world import World
from argus_core.perception.face_watch import FaceWatch
from argus_core.perception.faces import CascadeDetector


def make_client(world: World, briefing: Briefing, number: int, background: Background, own: object = None) -> Client:
    """`own` is a policy that was given in Python."""
    world, briefing = world.as_flown_by(number), briefing.for_kind_of(briefing.drones[number].name)
    knows = Awareness(briefing, briefing.drones[number])
    policy = local_policy(world, briefing, number, background, own)
    shared = LearnedPolicy(world.strategy, knows.drone, background, is_fleet=True) if world.has_fleet_policy else None
    bidder = Bidder(briefing, knows)
    if shared and shared.contract.version == 0:
        bidder = keeper = PostKeeper(briefing, knows)
        shared.completed = keeper.with_teammates
        policy, shared = shared, None
    return Client(
        briefing,
        knows,
        bidder,
        policy=policy,
        fleet_policy=shared,
        face_watch=face_watch(world, "client", background),
        sends_frames=world.placement.detector == "central",
        pixel_sensor=pixel_sensor(world.front, world.front_lens, briefing.drone_traits[number], background),
    )


def local_policy(
    world: World, briefing: Briefing, number: int, background: Background, own: object = None
) -> LearnedPolicy | None:
    """None for the `energy` rule."""
    drone = briefing.drones[number]
    if not world.has_policy_class:
        return None if world.policy == "energy" else LearnedPolicy(world.policy, drone, background)
    policy = policy_for(load_plugin(world.policy) if own is None else own, world.policy_options, number)
    return LearnedPolicy(
        OwnClass(world.policy, policy, Follower.plainest_observation(briefing, drone)), drone, background
    )


def face_watch(world: World, home: str, background: Background) -> FaceWatch | None:
    if world.placement.detector != home:
        return None
    with not_exiting("the detector"):
        detector = CascadeDetector() if world.detector == "faces" else load_plugin(world.detector)()
    return FaceWatch(detector, world.front_lens, background)
