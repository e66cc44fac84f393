"""A Client (paper §7): one drone's on-board computer."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from argus_core.client import memory, odometry
from argus_core.client.aim import Aim
from argus_core.client.awareness import MOST_DRIFT, STALE_FIX, STALE_NAVDATA, Awareness
from argus_core.client.bidder import Bidder
from argus_core.client.eyes import Eyes
from argus_core.client.failsafes import FAULT_GRACE, FAULT_REACH, Alarm, Failsafes
from argus_core.client.flight_step import Wish
from argus_core.client.following import Following
from argus_core.client.health.monitor import Health
from argus_core.client.health.trust import State
from argus_core.client.homing import homing_height, homing_speed, is_due_home
from argus_core.client.lander import Lander
from argus_core.client.looks import look_of
from argus_core.client.navigator import stopping_place
from argus_core.client.pilot import Pilot
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.teamwork import Teamwork
from argus_core.client.policy.tracking import LocalTracking
from argus_core.client.safety import PARTNER, RESERVED, STRAY
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import Limits
from argus_core.link.messages import Order, Status
from argus_core.model.columns import DISC
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Look, OnBoard, Phase
from argus_core.model.vocabulary import FOLLOWING, STEERED_BY_POLICY, STEERED_TO_GOAL, Activity, Risk, Wait
from argus_core.perception.face_watch import FaceWatch
from argus_core.perception.pixel_sensor import PixelSensor

HOVER_ROOM = 0.4  # [m] by which a drone's own hover may be blown toward a wall
STRAY_SPEED = 1.5  # [m/s] of one that is cut off, so that the others have time to give way
STALE_SIGHTING = 4.0  # [s] after which its own pose at that time is no longer known
HESITATION = 0.35  # [s] without an order, after which it brakes and tells the others where it is


class Client:
    def __init__(
        self,
        briefing: Briefing,
        knows: Awareness,
        bidder: Bidder,
        *,
        policy: LearnedPolicy | None = None,
        fleet_policy: LearnedPolicy | None = None,
        face_watch: FaceWatch | None = None,
        sends_frames: bool = False,
        pixel_sensor: PixelSensor | None = None,
    ) -> None:
        self._briefing, self._knows, self._bidder = briefing, knows, bidder
        self._drone = drone = knows.drone
        self._policies = [each for each in (policy, fleet_policy) if each]
        self._face_watch = face_watch
        self._sends_frames = sends_frames
        self._eyes = Eyes(pixel_sensor)
        self._health = knows.health = Health(briefing, drone, knows.odometry)
        self._failsafes = Failsafes(briefing, knows, self._health)
        self._aim = Aim(drone, briefing.rule)
        self._pilot = Pilot(briefing, drone, knows.odometry, knows.around)
        self._lander = Lander(briefing, self._pilot, knows.odometry, knows.around)
        self.tracking = LocalTracking(briefing, self._pilot, knows, policy)
        self._teamwork = Teamwork(briefing, self._pilot, knows, fleet_policy) if fleet_policy else None
        self._following = Following(briefing, knows, self._pilot, self.tracking)
        self._acted_at = 0.0
        self._stop: Goal | None = None  # where it came to rest when it last stopped following orders
        self._stop_leash = 0.0
        self._cued: Goal | None = None
        self._activity = Activity.LANDED
        self._gave_up_on_radio = False
        self._is_steered_unsensed, self._down_by = False, math.inf
        self._risks: dict[Risk, None] = {}

    @property
    def policy_fallbacks(self) -> int:
        return self.tracking.follower.fallbacks + (self._teamwork.fallbacks if self._teamwork else 0)

    def sense(self, time: float, on_board: OnBoard) -> Status | None:
        knows = self._knows
        knows.sense(time, on_board)
        self._failsafes.hear(on_board)
        for policy in self._policies:
            policy.look(time, on_board.frame)
        look = self._look(time, on_board)
        frame = on_board.frame if knows.navdata and knows.navdata.altitude and not self._eyes.is_working(time) else None
        if self._face_watch and (faces := self._face_watch.step(frame)):
            knows.see(faces)
        if (navdata := knows.navdata) is None:
            return None
        alone = knows.is_cut_off(time)
        claim = self._bidder.claim if self._is_bidding() else None
        located = time - knows.fix_at < (STALE_FIX if navdata.phase.is_down else math.inf)
        trouble = Activity.NO_NAVDATA if self._gave_up_on_radio else self._failsafes.trouble(time)
        healthy = not (self._failsafes.alarm or trouble or navdata.phase == Phase.MOTORS_CUT)
        is_available = healthy and not self._failsafes.is_told_to_hold
        vx, vy = knows.odometry[odometry.VX : odometry.VY + 1].tolist()
        roams = self._teamwork is not None and self._is_bidding()
        notices = self._health.response.notice, self._eyes.notice, next((each.notice for each in self._policies), None)
        return Status(
            time=time,
            drone=self._drone.number,
            phase=Phase.LANDED if self._has_surely_landed(time) else navdata.phase,
            activity=self._activity,
            fit=is_available and located and time - knows.navdata_at < 2 * STALE_NAVDATA,
            battery=navdata.battery,
            pose=knows.pose,
            velocity=(vx, vy),
            doubt=knows.doubt(time),
            to_peers=time - knows.order_at > HESITATION or claim is not None or roams,
            claim=claim,
            seen=knows.own_sightings(time) if alone else None,
            goal=self._cued if self._activity in FOLLOWING else None,
            portraits=knows.portraits,
            navdata=navdata,
            frame=frame if self._sends_frames else None,
            aim=self._aim.reached,
            trouble=trouble,
            notice="; ".join(filter(None, notices)) or None,
            has_crashed=self._failsafes.has_crashed,
            is_overdue=self._health.obedience.is_overdue(time),
            waits_for=Wait.UNHEARD if alone else self._pilot.waits_for,
            risks=tuple(map(str, self._risks)),
            is_policy_steering=self.tracking.steered_at == self._acted_at,
            zoom=self._aim.zoom,
            look=look,
        )

    def act(self, time: float, orders: Sequence[Order], gossip: Sequence[Status]) -> Command:
        self._knows.hear(time, orders, gossip)
        self._activity, command = self._decide(time)
        self._acted_at = time
        self._note_risks(time)
        _, _, _, yaw = self._knows.pose
        command = self._health.trim.applied_to(command, yaw)
        self._health.sticks.tell(time, command)
        knows = self._knows
        if knows.navdata is None:
            return command
        goal = self._cued if knows.navdata.phase == Phase.FLYING else None
        if goal and self._activity in STEERED_BY_POLICY:
            pitch, pan = (
                self._teamwork if self._teamwork and self._activity == Activity.ROAMING else self.tracking
            ).aim()
            goal = replace(goal, pitch=pitch, camera_yaw=goal.camera_yaw if pan is None else goal.yaw + pan)
        if (pitch_to_land := self._lander.camera_pitch) is not None:
            goal = Goal(0.0, 0.0, yaw, pitch=pitch_to_land)
        self._aim.follow(
            goal,
            yaw,
            knows.odometry[odometry.YAW_RATE],
            by_itself=self._activity not in STEERED_TO_GOAL,
        )
        knows.pan = self._aim.pan
        return self._aim.applied_to(command, knows.navdata.pitch)

    def _look(self, time: float, on_board: OnBoard) -> Look | None:
        """Take in what its view sensor has sighted. Returns that for Central, if Central finds people by it."""
        knows, navdata, is_finding = self._knows, self._knows.navdata, self._briefing.finds_people_itself
        if navdata is None:
            return None
        stance = self._aim.stance(knows.pose[2], navdata.roll, navdata.pitch)
        stance = stance._replace(height_doubt=max(stance.height_doubt, self._health.height_doubt / 2))
        stood_at = time if self._drone.mount == "stabilised" else navdata.time  # a gimbal is reckoned, and not reported
        self._eyes.note(stood_at, stance, odometry.pose_at(knows.odometry, stood_at)[2])
        is_wanted = (is_finding or not navdata.phase.is_down) and not knows.has_lost_navdata(time)
        sighted = self._eyes.step(time, on_board, is_wanted)
        if sighted is None or time - sighted.sightings.time > STALE_SIGHTING:
            return None
        knows.sight(sighted.sightings)
        if not (is_finding and math.isfinite(knows.fix_at)):
            return None
        pose_then = odometry.pose_at(knows.odometry, sighted.sightings.time)
        return look_of(sighted, self._drone.number, pose_then, knows.doubt(time))

    def _has_surely_landed(self, time: float) -> bool:
        """Without navdata, only the time since "land" was first sent can tell."""
        knows, landing_for = self._knows, time - self._health.sticks.landing_since
        return self._gave_up_on_radio and knows.has_lost_navdata(time) and landing_for > 2 * knows.pose[2] + 2

    def _note_risks(self, time: float) -> None:
        knows = self._knows
        if self._lander.risk:
            self._risks[self._lander.risk] = None
        is_leaving_the_ground = knows.navdata and knows.navdata.phase == Phase.TAKING_OFF and knows.navdata.altitude
        if (
            self._briefing.finds_people_itself
            and is_leaving_the_ground
            and not self._pilot.clearance.is_sheltered(self._drone.pad)
        ):
            self._risks[Risk.UNWATCHED] = None
        if knows.navdata and knows.navdata.phase == Phase.FLYING and knows.around.doubt:
            if len(self._briefing.drones) > 1 and knows.hears_nobody(time):
                self._risks[Risk.UNHEARD] = None
            if knows.around.doubt >= MOST_DRIFT:
                self._risks[Risk.ADRIFT] = None

    def _is_bidding(self) -> bool:
        order = self._knows.order
        failsafes = self._failsafes
        return order is not None and order.bidding and not (failsafes.alarm or failsafes.is_told_to_hold)

    def _decide(self, time: float) -> tuple[Activity, Command]:
        knows, navdata, order = self._knows, self._knows.navdata, self._knows.order
        if navdata is None or order is None:
            return Activity.LANDED, Command()
        self._pilot.fly_as(self._health.drone)
        self._pilot.begin_step(time, navdata.phase)
        if knows.has_lost_navdata(time) or self._gave_up_on_radio:
            return Activity.NO_NAVDATA, self._without_navdata(time, navdata.phase)
        self._is_steered_unsensed = False
        if alarm := self._failsafes.check(time, navdata):
            return alarm.cause, self._answer(time, alarm, navdata.phase)
        # A tilt that is held goes on speeding it up, where a velocity that is held does not.
        is_stale = self._drone.airframe.steering == "tilt" and time - knows.navdata_at > STALE_NAVDATA / 2
        if (is_stale or self._health.trust.state == State.UNSURE) and navdata.phase == Phase.FLYING:
            return Activity.HOLDING, Command(fly=True)
        alone = knows.is_cut_off(time)
        silence = time - knows.order_at
        goal = self._bid(time, order) if order.bidding and order.goal and not knows.hears_nobody(time) else order.goal
        if goal is None and order.goal and self._briefing.finds_people_itself:  # it has won nobody, so it searches
            goal, order = order.goal, order._replace(bidding=False)
        if navdata.phase != Phase.FLYING:
            self._stop = None
            may_launch = (
                goal is not None
                and time < self._briefing.duration
                and not (order.hold or self._failsafes.is_told_to_hold)
                and not self._health.ground.trouble
                and time - knows.fix_at < STALE_FIX
            )
            command = self._pilot.take_off() if may_launch or navdata.altitude > 0 else Command()
            return Activity[navdata.phase.name], command
        if self._failsafes.is_told_to_hold:
            return Activity.TOLD_TO_HOLD, self._pilot.fly_to(self._resting_place())
        is_on_its_way = self._activity == Activity.RETURNING_ALONE
        if alone and (is_on_its_way or is_due_home(self._briefing, knows, time, self._pilot.clearance.pad_room)):
            return Activity.RETURNING_ALONE, self._go_home(time)
        if not silence:
            self._pilot.reach.note_order(knows.pose)
        elif alone and (way_back := self._pilot.reach.way_back(knows.pose)):
            self._stop = None
            return Activity.SEEKING_THE_LINK, self._pilot.fly_to(way_back)
        if alone and not (order.bidding and knows.hears_peers(time)):
            return Activity.ON_ITS_OWN, self._fall_back(time)
        if order.hold or self._failsafes.is_lost(time):
            return Activity.HOLDING, self._pilot.fly_to(self._resting_place())
        self._stop = None
        if silence > HESITATION and not (alone or navdata.altitude < 1):
            return self._activity, self._pilot.move(Wish(0.0, 0.0, 0.0, self._pilot.altitude))
        return (Activity.RETURNING, self._go_home(time)) if goal is None else self._follow(time, goal, order)

    def _without_navdata(self, time: float, phase: Phase) -> Command:
        """It trusts its own hover for as long as that is safe, and is then steered by the tracker alone."""
        knows, pilot = self._knows, self._pilot
        self._gave_up_on_radio |= time - knows.navdata_at > self._briefing.safety.lost_timeout
        if phase != Phase.FLYING or math.isfinite(self._health.sticks.landing_since):
            return Command()
        if time - knows.fix_at > STALE_FIX and knows.has_lost_navdata(time):
            self._risks[Risk.UNSTEERED] = None
            return Command(fly=not self._gave_up_on_radio)
        if self._activity != Activity.NO_NAVDATA:
            self._stop = None
        stop = self._resting_place()
        if not self._gave_up_on_radio:
            command = pilot.fly_to(stop)
            self._is_steered_unsensed |= pilot.is_escaping or pilot.wall_room < HOVER_ROOM
            return command if self._is_steered_unsensed else Command(fly=True)
        if knows.around.pace and not self._failsafes.is_told_to_land:
            return self._go_home(time)
        self._down_by = min(self._down_by, time + self._drone.descent_seconds(pilot.altitude) + FAULT_GRACE)
        return self._lander.land_near((stop.x, stop.y), FAULT_REACH, stop.z or pilot.altitude, self._down_by)

    def _follow(self, time: float, goal: Goal, order: Order) -> tuple[Activity, Command]:
        if self._teamwork and order.bidding:
            self._cued = goal
            if self._pilot.climbing_out(goal.z or 0.0):
                return Activity.IN_TRANSIT, self._pilot.fly_to(goal)
            return Activity.ROAMING, self._teamwork.step(time, goal)
        if goal is not self._cued or self._following.is_due_a_cue(time):
            self._cued = goal
            self._following.cue(time, goal, order, self._bidder.claim)
        return self._following.step(time, goal, order, self._activity, self._aim.pitch)

    def _fall_back(self, time: float) -> Command:
        """Track what it sees, within the half of the space to each neighbour that is surely its own."""
        if self._stop is None:
            stop, discs = self._resting_place(), self._pilot.discs
            drones = discs[np.isin(discs[:, DISC.kind], (PARTNER, STRAY, RESERVED))]
            nearest = np.hypot(drones[:, DISC.x] - stop.x, drones[:, DISC.y] - stop.y).min(initial=np.inf)
            self._stop_leash = float(
                np.clip((nearest - self._briefing.safety.separation - 0.5) / 2, 0, self._briefing.safety.leash)
            )
            self.tracking.anchor_at(stop)
        elif self.tracking.anchor is not self._stop:
            self.tracking.anchor_at(self._stop)
        memory.adopt_all(self._knows.memory)
        is_among_drones = len(self._briefing.drones) > 1
        return self.tracking.step(time, self._stop_leash, STRAY_SPEED if is_among_drones else math.inf)

    def _bid(self, time: float, order: Order) -> Goal | None:
        if self._teamwork:
            return self._teamwork.goal(time)
        return self._bidder.goal(time, order, self._aim, self._activity)

    def _answer(self, time: float, alarm: Alarm, phase: Phase) -> Command:
        if math.isinf(alarm.deadline):
            return self._go_home(time)
        if self._health.trust.state == State.HOVERING and time < alarm.deadline:
            self._stop = None
            return Command(fly=phase == Phase.FLYING)
        stop = self._resting_place()
        return self._lander.land_near((stop.x, stop.y), alarm.reach, stop.z or self._drone.altitude, alarm.deadline)

    def _go_home(self, time: float) -> Command:
        self.tracking.anchor = None
        cruise = homing_height(self._briefing, self._knows, time, self._pilot.above_heads)
        return self._lander.return_to(self._drone.pad, cruise, homing_speed(self._briefing, self._knows, time))

    def _resting_place(self) -> Goal:
        if self._stop is None:
            x, y = stopping_place(self._knows.odometry, Limits.of(self._health.drone))
            _, _, z, yaw = self._knows.pose
            self._stop = replace(
                self._cued or Goal(x, y, yaw),
                x=x,
                y=y,
                yaw=yaw,
                z=max(z, self._briefing.heights[0]),
                speed=None,
                max_tilt=None,
                velocity=(0.0, 0.0),
            )
        return self._stop
