"""Any world that a user might write, from a seed: every key that bears on flight is drawn."""

import math
from pathlib import Path

import numpy as np
import reckless
import shapely
from helpers import CAMERA, write
from shapely import affinity

import argus_core

SITES = (14, 10), (20, 20), (30, 20), (25, 4.5), (40, 6), (9, 8)  # [m] halls, squares, corridors and a room
STRATEGIES = {
    **{"predictive": 6, "periodic": 2, "local": 2, "auction": 3, "learned": 2, "tour": 1, "exercise": 1},
    **{"reckless": 3, "fleet-ram.onnx": 1, "fleet-thrash.onnx": 1},
}
POLICIES = {"energy": 4, "learned": 2, "learned-v0": 1, "ram.onnx": 2, "thrash.onnx": 2}
PAD_ROOM = 1.0  # [m] from walls and the edge


def loaded(seed, folder, network=False):
    return load_keys(any_world(seed, folder, network), folder)


def load_keys(keys, folder):
    """Writes the policies that they name into `folder`, where any recording must be."""
    keys = dict(keys)
    for key in ("strategy", "policy"):
        if keys.get(key, "").endswith(".onnx"):
            reckless.write_policy(Path(folder, keys[key]))
        elif keys.get(key) == "reckless":
            keys[key] = f"{reckless.__file__}:Reckless"
    return argus_core.load_world(write(Path(folder, "world.json"), keys))


def any_world(seed, folder, network=False):
    """Its keys. A recording that it names is written into `folder`.

    With `network`, the same world may also have unlike drones, cameras on the ground, no-fly zones and no tracker.
    """
    draw = _Draw(np.random.default_rng([seed, 0x5AFE]))
    site = _Site(draw)
    duration = draw.pick(30, 40, 60)
    fleet = _fleet(draw, site)
    keys = {"seed": seed, "duration": duration, "score_from": 10, "camera": CAMERA, **site.keys, "fleet": fleet}
    keys["targets"] = _targets(draw, site, fleet["pads"], duration, Path(folder))
    keys |= {"strategy": draw.weighted(STRATEGIES), "policy": draw.weighted(POLICIES)}
    keys |= {
        "safety": draw.some(
            0.12, separation=(1.0, 2.5), obstacle_distance=(0.5, 1.2), stand_off=(0.7, 1.5, 2), leash=(0, 1, 9)
        )
        | draw.some(0.15, link_timeout=(3, 10), lost_timeout=(2, 10)),
        "twin": _air(draw) | draw.some(0.1, noise=(0, 1.5), drag=(0.7, 1.4)),
        "link": _link(draw, fleet["pads"]),
        "tracker": draw.some(
            0.12,
            rate_hz=(5, 30),
            latency=(0, 0.2),
            position_noise=(0.01, 0.1),
            angle_noise_deg=(1, 10),
            miss_rate=(0.1, 0.3),
            swap_rate=(0.02, 0.1),
        ),
        "events": [_outage(draw, len(fleet["pads"]), duration) for _ in range(draw.pick(0, 0, 0, 0, 1, 1, 2))],
    }
    _add_rarer_keys(_Draw(np.random.default_rng([seed, 490])), keys)
    if _Draw(np.random.default_rng([seed, 108])).chance(0.25):
        keys["planning"] = {"following": "policy"}
    if network:
        _add_network(_Draw(np.random.default_rng([seed, 0xCA3])), site, keys)
    return {key: value for key, value in keys.items() if value not in ({}, []) or key == "targets"}


def _add_rarer_keys(draw, keys):
    fleet = keys["fleet"]
    highest = fleet.get("altitude_range", [fleet["altitude"]])[-1]
    mass = {"ardrone2": 0.436, "x500": 2.155}[fleet["airframe"]]
    keys["safety"] |= draw.some(0.06, ceiling=(highest + 0.3, highest + 1))
    keys["twin"] |= draw.some(0.04, mass=(0.9 * mass, 1.15 * mass), command_delay=(0.05, 0.25))
    fleet |= draw.some(0.04, reserve=(0.05, 0.4), recharge=("charge",), size=(1,))
    keys["events"] = [event for event in keys["events"] if "size" not in fleet or event.get("drone", "d0") == "d0"]
    fleet |= {"headings_deg": fleet["headings_deg"][:1]} if {"size", "headings_deg"} <= set(fleet) else {}


def _add_network(draw, site, keys):
    site.draw, fleet = draw, keys["fleet"]
    pads = fleet["pads"]
    if draw.chance(0.6):
        fleet["drones"] = [_own_keys(draw, fleet, keys["safety"]) for _ in pads]
    poles = filter(None, [site.spot(0.3, pads, 2.0) for _ in range(draw.pick(0, 1, 1, 2))])
    keys["cameras"] = [_ground_camera(draw, f"c{number}", *pole) for number, pole in enumerate(poles)]
    middles = filter(None, [site.spot(0.0, pads, 3.5) for _ in range(draw.pick(0, 1, 1, 2))])
    zones = [shapely.Point(middle).buffer(draw.between(0.5, 2.5), draw.pick(1, 2)) for middle in middles]
    keys["no_fly"] = [{"points": corners(zone)} for zone in zones]
    if draw.chance(0.5):
        keys |= {"perception": "onboard", "onboard": draw.some(0.25, miss_rate=(0, 0.4), false_alarms=(0, 2))}


def _own_keys(draw, fleet, safety):
    own = draw.some(0.7, airframe=("ardrone2", "x500")) | draw.some(0.2, max_speed=(1.5, 4))
    if "airframe" in own and "battery_wh" in fleet:
        own["battery_wh"] = 1.2 if own["airframe"] == "ardrone2" else 5
    if "ceiling" not in safety:
        own |= draw.some(0.3, altitude=(1.5, 3, 5))
    if draw.chance(0.2):
        own |= {"gimbal": "stabilised", "zoom": draw.pick(2, 4)}
    return own | draw.some(0.4, camera=({"aov_deg": 40, "max_range": 25}, {"aov_deg": 100, "max_range": 7}))


def _ground_camera(draw, name, x, y):
    camera = {"id": name, "x": x, "y": y, "z": draw.pick(1.5, 3, 5)} | draw.some(0.4, camera=({"aov_deg": 90},))
    if draw.chance(0.5):
        return camera | {"yaw_deg": draw.between(-180, 180), "pitch_deg": draw.pick(0, -15, -40)}
    ranges = {"pan_range_deg": draw.pick([-180, 180], [100, 260]), "pitch_range_deg": [-90, 0]}
    return camera | ranges | draw.some(0.5, rate_deg=(20, 200), zoom=(2, 6))


class _Draw:
    def __init__(self, random):
        self.random = random

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def weighted(self, weights):
        return self.pick(*(choice for choice, weight in weights.items() for _ in range(weight)))

    def between(self, low, high):
        return round(float(self.random.uniform(low, high)), 2)

    def chance(self, share):
        return self.random.random() < share

    def some(self, share, **choices):
        """Each key with that chance, at one of its values."""
        return {key: self.pick(*values) for key, values in choices.items() if self.chance(share)}


class _Site:
    def __init__(self, draw):
        self.draw, (self._length, self._width) = draw, draw.pick(*SITES)
        self._turn, self._shift = draw.pick(0, 0, draw.between(0, 360)), draw.pick(0, 0, draw.between(-300, 300))
        outline = shapely.box(0, 0, self._length, self._width)
        if self._width >= 20 and draw.chance(0.3):
            outline -= shapely.box(self._length / 2, self._width / 2, self._length, self._width)
        self.outline = self._placed(outline)
        shapes = [self._obstacle() for _ in range(draw.pick(0, 1, 1, 2, 3) if self._width > 8 else draw.pick(0, 1))]
        shapes += [shapely.LineString(self.outline.exterior)] if draw.chance(0.4) else []
        self.blocked = shapely.union_all(shapes)
        obstacles = [
            {"points": corners(shape), "closed": shape.area > 0} | draw.some(0.9, height=(0.8, 2, 2.5, 3, 4, 10))
            for shape in shapes
        ]
        self.keys = {"obstacles": obstacles} | ({"area": corners(self.outline)} if draw.chance(0.9) else {})

    def spot(self, room, away_from=(), by=0.0):
        """None if there is no room."""
        free = self.outline.buffer(-room) - self.blocked.buffer(room)
        low, high = np.reshape(self.outline.bounds, (2, 2))
        for spot in self.draw.random.uniform(low, high, (200, 2)).round(2).tolist():
            if shapely.contains_xy(free, *spot) and all(math.dist(spot, other) >= by for other in away_from):
                return spot
        return None

    def _obstacle(self):
        draw = self.draw
        x, y = draw.between(1.5, self._length - 4), draw.between(1.3, self._width - 2.7)
        if draw.chance(0.5):
            return self._placed(shapely.box(x, y, x + draw.between(0.5, 3), y + draw.between(0.5, 1.5)))
        return self._placed(shapely.LineString([(x, y), (x + draw.between(0.3, 3), y + draw.between(-1, 1.5))]))

    def _placed(self, shape):
        return affinity.translate(affinity.rotate(shape, self._turn, origin=(0, 0)), self._shift, -self._shift)


def corners(shape):
    return np.round(shape.exterior.coords[:-1] if shape.area else shape.coords, 3).tolist()


def _fleet(draw, site):
    pads, apart = [], draw.pick(1.1, 2, 2, 3)
    for _ in range(draw.pick(1, 2, 2, 3, 4)):
        pads += filter(None, [site.spot(PAD_ROOM, pads, apart)])
    altitude = draw.pick(1.2, 1.5, 2.2, 2.2, 3, 4)
    fleet = {"pads": pads, "airframe": draw.pick("ardrone2", "x500"), "altitude": altitude}
    if draw.chance(0.5):
        fleet["altitude_range"] = [round(max(altitude - 1, 1), 2), altitude + draw.pick(0.5, 2)]
    if draw.chance(0.2):  # some 70 s of flight
        fleet |= {"battery_wh": 1.2 if fleet["airframe"] == "ardrone2" else 5, "recharge_seconds": 10}
    if draw.chance(0.3):
        fleet["headings_deg"] = [draw.between(-180, 180) for _ in pads]
    return fleet | draw.some(
        0.12,
        start=("air",),
        max_speed=(1, 2, 8),
        max_tilt_deg=(12, 30),
        max_yaw_rate_deg=(40, 200),
        max_climb_rate=(0.5, 1.5),
        max_airborne=(1, 2),
        gimbal=(False, True, "stabilised"),
    )


def _targets(draw, site, pads, duration, folder):
    kind = draw.weighted({"paths": 5, "jupedsim": 3, "listed": 2, "recorded": 2})
    size = draw.some(0.1, height=(1.2, 2), width=(0.4, 0.8))
    if kind in ("paths", "jupedsim"):
        crowd = {"region": corners(site.outline.buffer(-0.65, join_style="mitre")), "model": kind}
        crowd |= {"people": draw.pick(2, 5, 10, 18), "speed": draw.pick(0.6, 1.2, 1.2, 1.8)}
        crowd |= draw.some(0.2, max_group=(1, 5), pause_share=(0, 1), pause_seconds=(3, 30))
        return {"crowd": crowd | (draw.some(0.5, shyness=(0.5, 1.5)) if kind == "jupedsim" else {})} | size
    walks = [_walk(draw, site, pads, duration, kind == "recorded") for _ in range(draw.pick(1, 2, 4, 6))]
    walks = [walk for walk in walks if walk]
    if kind == "listed" or not any(len(walk) > 1 for walk in walks):
        return [{"id": f"p{number}", "width": 0.5} | size | _listed(draw, walk) for number, walk in enumerate(walks)]
    rows = [f"{time},p{number},{x},{y}" for number, walk in enumerate(walks) for time, x, y in walk]
    (folder / "walks.csv").write_text("\n".join(["t,id,x,y", *rows]))
    return {"file": "walks.csv", "units": "m"} | size


def _listed(draw, walk):
    if len(walk) > 1:
        return {"waypoints": [{"t": time, "x": x, "y": y} for time, x, y in walk]}
    return {"x": walk[0][1], "y": walk[0][2], "facing_deg": draw.between(-180, 180)}


def _walk(draw, site, pads, duration, may_come_late):
    """Straight legs, sharp turns and stops, with no heed of drones or pads. It begins clear of the pads."""
    if (here := site.spot(0.4, pads, 2.0)) is None:
        return []
    time, speed = draw.between(0, duration / 2) * may_come_late * draw.chance(0.6), draw.between(0.4, 2)
    walk = [(time, *here)]
    for _ in range(draw.pick(0, 3, 12, 12)):
        there = site.spot(0.4, pads, 2.0)
        if there and math.dist(here, there) > 1 and not shapely.LineString([here, there]).dwithin(site.blocked, 0.3):
            time, here = round(time + math.dist(here, there) / speed, 2), there
            walk.append((time, *here))
        if draw.chance(0.3):
            time = round(time + draw.between(1, 8), 2)
            walk.append((time, *here))
    return walk


def _air(draw):
    if draw.chance(0.7):
        return {}
    speed, bearing = draw.between(0, 3), draw.between(0, math.tau)
    wind = [round(speed * math.cos(bearing), 2), round(speed * math.sin(bearing), 2)]
    return {"wind": wind, "gusts": draw.pick(0, 0.5, 1)}


def _link(draw, pads):
    if draw.chance(0.15):
        return {"radio": {"stations": [[*pads[0], 3]], "power_dbm": draw.pick(16, 2, -5)}}
    return draw.pick({}, {}, {}, {"loss": 0.05, "latency": 0.1}, {"loss": 0.2, "latency": 0.3})


def _outage(draw, drones, duration):
    event = {"at": draw.between(2, duration), "kind": draw.pick("link_loss", "overhead_blackout", "navdata_loss")}
    if event["kind"] == "navdata_loss" or (event["kind"] == "link_loss" and draw.chance(0.7)):
        event["drone"] = f"d{draw.random.integers(drones)}"
    return event | draw.some(0.7, duration=(2, 8, 20))
