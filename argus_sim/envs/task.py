"""The tracking task's options, and its world laid out for kernels."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from gymnasium import spaces
from pydantic import Field

from argus_core.client.policy.contract import Contract
from argus_core.client.policy.observation import BOUND, TARGETS, Optics
from argus_core.client.traffic import Distances
from argus_core.coverage.layout import faces_and_occluders
from argus_core.coverage.traits import TraitBook
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import Coefficients
from argus_core.flight.limits import Limits
from argus_core.flight.untold import with_a_tracker
from argus_core.formats.document import validated_options
from argus_core.formats.loading import load_world
from argus_core.formats.overrides import Overrides
from argus_core.geometry.airspace import Layer
from argus_core.model.arrays import Floats, Ints
from argus_core.model.base import Positive, Section
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.model.targets import Crowd, Recording
from argus_core.model.world import World
from argus_core.motion.timeline import Timeline
from argus_sim.envs.randomising import random_conditions, random_deviations
from argus_sim.vehicle.build import Build
from argus_sim.vehicle.physics import twin_of

CROWD_SECONDS, MAX_SECONDS = 1200, 3600


class TaskOptions(Section):
    targets: Annotated[int, Field(ge=1, le=TARGETS)] = 3  # the most that are assigned in an episode
    episode_seconds: Annotated[Positive, Field(ge=1)] = 20
    randomise: bool = False
    moving_posts: bool = False


class Film(NamedTuple):
    """The targets at every step; step k is rows starts[k]:starts[k + 1]."""

    starts: Ints
    poses: Floats  # x, y, facing, width, vx, vy, height
    faces: Floats
    bodies: Floats
    tracks: Ints  # who each row is
    last_steps: Ints  # by track


class Task(NamedTuple):
    film: Film
    walls: Floats
    layer: Layer
    optics: Optics
    limits: Limits
    build: Build
    watts: Coefficients
    altitude: float
    distances: Distances
    most_assigned: int
    episode_steps: int
    has_moving_posts: bool
    conditions: Floats  # the least and the greatest, as `randomising.CONDITION`
    deviations: Floats  # the greatest of each of `autopilot.DEVIATING`
    normals: Floats  # unit normal numbers, from which each step takes a random run


def observation_box(contract: Contract) -> spaces.Box:
    return spaces.Box(-BOUND, BOUND, (contract.observations,), np.float32)


def action_box(contract: Contract) -> spaces.Box:
    return spaces.Box(-1, 1, (contract.actions,), np.float32)


def make_task(
    source: World | str | Path, overrides: Overrides, options: Mapping[str, Any], is_fleet: bool = False
) -> tuple[World, Task, tuple[str, ...]]:
    """The world, the task, and the targets' ids by track. A lone drone is the fleet's first."""
    if isinstance(source, World) and overrides:
        raise InputError("overrides: apply to a world's file or name, not to a loaded world")
    world = source if isinstance(source, World) else load_world(source, overrides)
    if not world.fleet.pads:
        raise InputError("world: has no drones to fly")
    if is_fleet and len(set(world.fleet.outfits)) > 1:
        raise InputError("fleet.drones: one policy flies every drone of the environment, so they must be alike")
    chosen = validated_options(TaskOptions, options)
    world = _with_drones_like_the_first(world)
    briefing = Briefing.of(world)
    twin = world.twin
    fixed = twin.mass, twin.drag, twin.command_delay, *twin.wind, twin.gusts, twin.noise
    drone = briefing.drones[0]
    airframe = drone.airframe
    film, ids = _film(world, briefing, chosen.episode_seconds)
    task = Task(
        film,
        briefing.airspace.walls,
        briefing.airspace.at(drone.altitude),
        Optics.of(drone.camera, briefing.traits.usual),
        Limits.of(drone),
        Build.of(airframe),
        drone.power.coefficients,
        drone.altitude,
        Distances.of(drone, world.safety),
        chosen.targets,
        round(chosen.episode_seconds / TICK),
        chosen.moving_posts,
        random_conditions(airframe) if chosen.randomise else np.array((fixed, fixed)),
        random_deviations(airframe) * chosen.randomise,
        np.random.default_rng(0).standard_normal(1 << 16),
    )
    return world, task, ids


def true_traits(world: World, briefing: Briefing) -> TraitBook:
    """For the reward, which knows each target even where the drones do not."""
    return Briefing.of(with_a_tracker(world)).traits if world.finds_people_itself else briefing.traits


def _with_drones_like_the_first(world: World) -> World:
    if not world.fleet.drones:
        return world
    first, twin = world.as_flown_by(0), twin_of(world.drones[0], world.fleet, world.twin)
    return first.model_copy(update={"fleet": first.fleet.model_copy(update={"drones": ()}), "twin": twin})


def _film(world: World, briefing: Briefing, episode_seconds: float) -> tuple[Film, tuple[str, ...]]:
    seconds = CROWD_SECONDS if isinstance(world.targets, Crowd) else world.duration + episode_seconds
    timeline = Timeline(world, seconds)
    if isinstance(world.targets, Recording):
        seconds = min(timeline.lifetimes.max(), MAX_SECONDS)
    ids = timeline.tracks.ids
    moments = [timeline.at(step * TICK) for step in range(int(seconds / TICK) + 1)]
    numbers = {name: number for number, name in enumerate(ids)}
    counts = [len(moment.ids) for moment in moments]
    tracks = np.array([numbers[name] for moment in moments for name in moment.ids], np.int64)
    if not len(tracks):
        raise InputError("world: has no targets to track")
    poses = np.concatenate([moment.rows for moment in moments])
    traits = true_traits(world, briefing).table(ids)[tracks]
    order = np.argsort(tracks, kind="stable")
    velocities = np.zeros((len(tracks), 2))
    last_steps = np.zeros(len(ids), np.int64)
    velocities[order[1:]] = np.diff(poses[order, :2], axis=0) / TICK * (np.diff(tracks[order]) == 0)[:, None]
    np.maximum.at(last_steps, tracks, np.repeat(np.arange(len(moments)), counts))
    faces, bodies = faces_and_occluders(poses, traits, np.zeros((0, 4)))
    return Film(
        np.cumsum([0, *counts]), np.column_stack([poses, velocities, traits[:, 4]]), faces, bodies, tracks, last_steps
    ), ids
