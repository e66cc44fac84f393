"""The twin's responses to stick steps, beside those published for real AR.Drones."""

import numpy as np
from page import mean, span, table
from scipy.optimize import curve_fit
from study import Study

import argus_core
from argus_core.model.arrays import Floats
from argus_core.model.signals import TICK, Command
from argus_sim.backend import SimBackend

PUBLISHED = {
    "lift-off [s]": (2.6, 3.2),
    "0.7 m up [s]": (3.5, 4.3),
    "height after take-off [m]": (0.7, 0.86),
    "climb for a full stick [m/s]": (0.77, 0.90),
    "climb lag [s]": (0.15, 0.33),
    "climb delay [s]": (0.0, 0.08),
    "yaw rate for a full stick [rad/s]": (1.6, 1.9),
    "yaw lag and delay [s]": (0.30, 0.45),
    "forward drag [1/s]": (0.12, 0.37),
    "sideways drag [1/s]": (0.35, 0.41),
}
# These are known from one flight, and their ranges above are ours.
ONE_FLIGHT = {"lift-off [s]": 2.9, "0.7 m up [s]": 3.9, "height after take-off [m]": 0.78}


def _hold(backend: SimBackend, command: Command, seconds: float) -> Floats:
    poses = [backend.truth().drones[0]]
    for _ in range(round(seconds / TICK)):
        backend.step([command])
        poses.append(backend.truth().drones[0])
    return np.array(poses)


def _fit_rate(positions: Floats) -> tuple[float, float, float]:
    """The gain, lag and delay of a first-order rate whose integral this is."""

    def model(time: Floats, gain: float, lag: float, delay: float) -> Floats:
        since = np.maximum(time - delay, 0)
        return gain * (since - lag * (1 - np.exp(-since / lag)))

    gain, lag, delay = curve_fit(model, TICK * np.arange(len(positions)), positions - positions[0], (1, 0.2, 0.05))[0]
    return gain, lag, delay


def measure(seed: int = 0) -> dict[str, float]:
    keys = {"camera": {"aov_deg": 65, "max_range": 2}, "fleet": {"pads": [[0, 0]]}, "seed": seed}
    backend = SimBackend(argus_core.World.model_validate(keys))
    heights = _hold(backend, Command(fly=True), 7)[:, 2] - 0.05
    drags = []
    for axis, push in enumerate((Command(True, False, 0.5), Command(True, False, 0, 0.5))):
        _hold(backend, push, 2)
        speeds = np.diff(_hold(backend, Command(True, False), 4)[10:, axis])
        drags.append(-np.polyfit(TICK * np.arange(len(speeds)), np.log(speeds), 1)[0])
        _hold(backend, Command(fly=True), 6)
    climb = _fit_rate(_hold(backend, Command(True, False, up=1), 3)[:, 2])
    turn = _fit_rate(np.unwrap(_hold(backend, Command(True, False, turn=1), 3)[:, 5]))
    backend.close()
    take_off = TICK * np.argmax(heights > 0.005), TICK * np.argmax(heights > 0.7), heights[-1]
    return dict(zip(PUBLISHED, (*take_off, *climb, turn[0], turn[1] + turn[2], *drags), strict=True))


def beside_real_drones(study: Study) -> str:
    runs, rows = [measure(seed) for seed in study.seeds()], []
    for name, (low, high) in PUBLISHED.items():
        label = name.capitalize().replace("[", "(").replace("]", ")")
        rows.append([label, mean([run[name] for run in runs]), ONE_FLIGHT.get(name, f"{low:.2f} to {high:.2f}")])
    return table(f"Means of {span(study.seeds())}.", ["Of", "Twin", "Real"], rows)
