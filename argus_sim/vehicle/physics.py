"""Rigid drones in PyBullet, moved by nothing but their own thrust and torque, drag and contacts."""

import math

import numpy as np

from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import pinned
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.model.conditions import Twin as TwinSettings
from argus_core.model.drone import Drone, by_kind
from argus_core.model.fleet import GRAVITY, Fleet
from argus_core.model.scene import Scene
from argus_sim.bullet import Bullet, pybullet
from argus_sim.site.scenery import DRONES, FIXED, PEOPLE, Scenery, yaw_quaternion
from argus_sim.vehicle import autopilot
from argus_sim.vehicle.autopilot import DT, PHASE, SUBSTEPS
from argus_sim.vehicle.build import Build
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.free_flight import Obstacles, fly_freely
from argus_sim.vehicle.kinds import Kind, write_poses, write_wrenches

CRASH_SPEED = 1.5  # [m/s] meeting the ground faster than this is no touch-down
TOUCHING = 0.02  # [m] of clearance, under which a drone is on the ground
BOUNCE = 0.5  # [s] within which another touch is the same collision
BOTH_MASKS = 0  # must allow a contact; by PyBullet's default either is enough
LONGEST_DELAY = 0.5  # [s] that a board can hold a command for
WEDGED = 1.0  # [s] of one collision, after which an autopilot cuts its motors


class Physics:
    def __init__(self, scene: Scene, twin: TwinSettings, ceiling: float, gui: bool = False) -> None:
        fleet = scene.fleet
        x, y = (
            np.array(fleet.used_pads or [(camera.x, camera.y) for camera in scene.cameras])
            .mean(axis=0)
            .round(-2)
            .tolist()
        )
        self.origin = x, y
        self.bullet = Bullet(gui)
        drones = scene.drones
        self.builds = [Build.of(drone.airframe) for drone in drones]
        self.kinds = [Kind(rows, self.builds[drone.number], Limits.of(drone)) for drone, rows in by_kind(drones)]
        self._write_wrenches, self._write_poses = pinned(write_wrenches), pinned(write_poses)
        self.bullet.setGravity(0, 0, -GRAVITY)
        self.bullet.setPhysicsEngineParameter(fixedTimeStep=DT, numSolverIterations=10, deterministicOverlappingPairs=1)
        self.bullet.setPhysicsEngineParameter(collisionFilterMode=BOTH_MASKS)
        self.scenery = Scenery(self.bullet, scene.model_copy(update={"obstacles": scene.solids}), ceiling, self.origin)
        self.boards = np.reshape(
            [autopilot.new_board(twin_of(drone, fleet, twin)) for drone in drones], (-1, autopilot.BOARD_SIZE)
        )
        self.bodies = np.zeros((len(fleet.names), len(BODY)))  # about `origin`
        self._wrenches = np.zeros((len(fleet.names), 2, 3))
        headings = [*fleet.headings_deg, *[0.0] * len(fleet.names)]
        self._ids = [self._add_drone(drone, math.radians(headings[drone.number])) for drone in drones]
        self.scenery.names |= dict(zip(self._ids, fleet.names, strict=True))
        self._active = [True] * len(self._ids)
        self._touched_at: dict[tuple[int, int], int] = {}
        self._touching_since: dict[tuple[int, int], int] = {}
        self._mirrored: dict[int, Floats] = {}
        self._steps, self._is_behind, self._is_shown = 0, False, gui
        self._fly_freely = pinned(fly_freely)
        self._largest_hull = max((math.hypot(build.radius, build.half_height) for build in self.builds), default=0.0)
        self._read()

    def advance(self, commands: Floats, substeps: int, targets: TargetPoses) -> list[tuple[int, str]]:
        """As `step`, among these targets, but without PyBullet while nothing can touch."""
        after = self.bodies.copy(), self.boards.copy()
        obstacles = Obstacles(
            self.scenery.boxes, np.ascontiguousarray(targets.rows, float), self.origin, self._largest_hull
        )
        if self._mirrored or not all(
            self._fly_freely(kind, self.bodies, after, commands, substeps, obstacles) for kind in self.kinds
        ):
            self._catch_up(targets)
            return self.step(commands, substeps)
        self.bodies[:], self.boards[:] = after
        self._steps, self._is_behind = self._steps + substeps, True
        if self._is_shown:
            self._catch_up(targets)
        return []

    def step(self, commands: Floats, substeps: int = SUBSTEPS) -> list[tuple[int, str]]:
        """Hold the commands, a row a drone, for some physics steps. Returns the collisions that began."""
        client, push, twist = self.bullet.client, pybullet.applyExternalForce, pybullet.applyExternalTorque
        collisions = self._mind_the_ground()
        for substep in range(substeps):
            for kind in self.kinds:
                self._write_wrenches(kind, self.bodies, self.boards, commands, self._wrenches)
            for drone in self._mirrored:
                self._wrenches[drone] = 0
            for body, (force, torque), position in zip(
                self._ids, self._wrenches.tolist(), self._positions, strict=True
            ):
                if force[2]:
                    push(body, -1, force, position, pybullet.WORLD_FRAME, client)
                    twist(body, -1, torque, pybullet.WORLD_FRAME, client)
            pybullet.stepSimulation(client)
            self._steps += 1
            if substep % 2 == 0 or min(self._climbs) < -CRASH_SPEED:
                collisions += self._new_collisions()
            self._read()
        if self._mirrored:
            for drone, mirrored in self._mirrored.items():
                self._place(drone, mirrored)
            self._read()
        return collisions

    def poses(self) -> Floats:
        """As `columns.DRONE`, in the world."""
        poses = np.zeros((len(self.bodies), len(DRONE)))
        for kind in self.kinds:
            self._write_poses(kind, self.bodies, self.boards, self.origin, poses)
        return poses

    def mirror(self, drone: int, body: Floats) -> None:
        """Another simulator's physics moves this drone. Here it only meets what that one does not know of."""
        self._mirrored[drone] = body

    def set_in_flight(self, drone: int, body: Floats, board: Floats) -> None:
        """Begin an episode in the air. Missions never call this: their drones start on pads, and fly."""
        self._place(drone, body)
        self.bullet.changeDynamics(
            self._ids[drone], -1, mass=board[autopilot.MASS], localInertiaDiagonal=self.builds[drone].inertia
        )
        self.boards[drone] = board
        self._touched_at.clear()
        self._read()

    def go_on_from(self, bodies: Floats, boards: Floats) -> None:
        """For a copy of an episode. PyBullet turns a body's inertia with it only in a step, so one is taken unspun."""
        for spin in (0.0, 1.0):
            if spin:
                pybullet.stepSimulation(self.bullet.client)
            for drone, (body, board) in enumerate(zip(bodies, boards, strict=True)):
                self.set_in_flight(drone, np.append(body[:10], spin * body[10:]), board)

    def _catch_up(self, targets: TargetPoses) -> None:
        """Tell PyBullet of what has moved without it."""
        self.scenery.place_targets(targets)
        if self._is_behind:
            for drone, body in enumerate(self.bodies):
                self._place(drone, body)
            self._positions, self._is_behind = self.bodies[:, : BODY.z + 1].tolist(), False

    def _add_drone(self, drone: Drone, yaw: float) -> int:
        mass = self.boards[drone.number, autopilot.MASS]
        build, pad = self.builds[drone.number], np.subtract(drone.pad, self.origin).tolist()
        hull = self.bullet.createCollisionShape(
            pybullet.GEOM_CYLINDER, radius=drone.radius, height=drone.airframe.body.height
        )
        body: int = self.bullet.createMultiBody(
            mass, hull, -1, (*pad, build.half_height), yaw_quaternion(yaw), useMaximalCoordinates=True
        )
        self.bullet.changeDynamics(
            body,
            -1,
            mass=mass,
            localInertiaDiagonal=build.inertia,
            linearDamping=0,
            angularDamping=0,
            lateralFriction=1.0,
        )
        self.bullet.changeVisualShape(body, -1, rgbaColor=(0.1, 0.35, 0.7, 1))
        self.bullet.setCollisionFilterGroupMask(body, -1, DRONES, FIXED | PEOPLE | DRONES)
        return body

    def _read(self) -> None:
        client = self.bullet.client
        pose_of = pybullet.getBasePositionAndOrientation
        velocity_of = pybullet.getBaseVelocity
        flat: list[float] = []
        self._positions = []
        for body in self._ids:
            (position, quaternion), (velocity, spin) = pose_of(body, client), velocity_of(body, client)
            flat += position + quaternion + velocity + spin
            self._positions.append(position)
        self.bodies.ravel()[:], self._climbs = flat, flat[BODY.vz :: len(BODY)]

    def _place(self, drone: int, body: Floats) -> None:
        self.bullet.resetBasePositionAndOrientation(self._ids[drone], body[:3].tolist(), body[3:7].tolist())
        self.bullet.resetBaseVelocity(self._ids[drone], body[7:10].tolist(), body[10:13].tolist())

    def _mind_the_ground(self) -> list[tuple[int, str]]:
        """Returns the drones that have sunk to it, however gently, while they should fly.

        People pass through a landed drone, since a recorded one would kick it through the floor. The score counts
        those meetings apart.
        """
        collisions = []
        for drone, (body, position) in enumerate(zip(self._ids, self._positions, strict=True)):
            active = position[2] > self.builds[drone].half_height + TOUCHING or bool(
                self.bodies[drone, BODY.vz] < -CRASH_SPEED
            )
            if active != self._active[drone]:
                if not active and self.boards[drone, PHASE] == autopilot.FLYING:
                    collisions += self._touch(drone, self.scenery.ground)
                self._active[drone] = active
                self.bullet.setCollisionFilterGroupMask(body, -1, DRONES, FIXED | DRONES | PEOPLE * active)
        return collisions

    def _new_collisions(self) -> list[tuple[int, str]]:
        collisions = []
        for contact in pybullet.getContactPoints(physicsClientId=self.bullet.client):
            if contact[8] > 1e-3:  # PyBullet also lists pairs that are merely close
                continue
            pair = min(contact[1:3]), max(contact[1:3])
            own, other = pair if pair[0] in self._ids and self._active[self._ids.index(pair[0])] else pair[::-1]
            if own not in self._ids or not self._active[drone := self._ids.index(own)]:
                continue
            gentle = self.boards[drone, PHASE] != autopilot.FLYING and self.bodies[drone, BODY.vz] > -CRASH_SPEED
            if not (other == self.scenery.ground and gentle):
                collisions += self._touch(drone, other)
        return collisions

    def _touch(self, drone: int, other: int) -> list[tuple[int, str]]:
        """Returns the collision, if it is a new one. A drone survives a graze, and not a crash."""
        pair = min(self._ids[drone], other), max(self._ids[drone], other)
        is_new = self._steps - self._touched_at.get(pair, -1000) > BOUNCE / DT
        self._touched_at[pair] = self._steps
        if is_new:
            self._touching_since[pair] = self._steps
        is_wedged = self._steps - self._touching_since[pair] > WEDGED / DT
        if is_wedged or other == self.scenery.ground:
            self.boards[drone, PHASE] = autopilot.MOTORS_CUT
        return [(drone, self.scenery.names[other])] if is_new else []


def twin_of(drone: Drone, fleet: Fleet, twin: TwinSettings) -> TwinSettings:
    """`twin` is of the fleet's airframe. Another is heavier than its file by the same share, and later by as much."""
    own, usual = drone.airframe, fleet.airframe
    delay = twin.command_delay + (own.response.command_delay - usual.response.command_delay)
    keys = {"mass": twin.mass * (own.body.mass / usual.body.mass), "command_delay": min(max(delay, 0.0), LONGEST_DELAY)}
    return twin.model_copy(update=keys)
