"""Times PyFlyt. It needs NumPy below 2, so it runs in an environment of its own, made on first use."""

import subprocess
import sys
import time
import venv
from pathlib import Path


def pyflyt_rate(work: str) -> float:
    """Simulated seconds a second for `fleet`, 8 bare drones; steps a second for `hover`, QuadX-Hover-v4."""
    home = Path(sys.prefix) / "pyflyt"
    if not (home / "ready").exists():
        venv.create(home, with_pip=True, clear=True)
        subprocess.run([home / "bin" / "pip", "install", "PyFlyt==0.29.0", "numpy<2"], check=True, capture_output=True)
        (home / "ready").touch()
    output = subprocess.run(
        [home / "bin" / "python", __file__, work], check=True, capture_output=True, text=True
    ).stdout
    return max(float(line.split()[-1]) for line in output.splitlines() if "RATE" in line)


def _fleet() -> float:
    import numpy as np
    from PyFlyt.core import Aviary

    starts = np.array([[2.0 * number, 0, 1] for number in range(8)])
    aviary = Aviary(start_pos=starts, start_orn=np.zeros((8, 3)), render=False, drone_type="quadx")
    aviary.set_mode(7)
    began = time.perf_counter()
    while aviary.elapsed_time < 10:
        aviary.step()
    return aviary.elapsed_time / (time.perf_counter() - began)


def _hover() -> float:
    import gymnasium
    import PyFlyt.gym_envs  # noqa: F401

    env, stepping = gymnasium.make("PyFlyt/QuadX-Hover-v4"), 0.0
    env.reset(seed=0)
    for _ in range(3000):  # its slow resets are left out, which favours it
        action, began = env.action_space.sample(), time.perf_counter()
        _, _, terminated, truncated, _ = env.step(action)
        stepping += time.perf_counter() - began
        if terminated or truncated:
            env.reset()
    return 3000 / stepping


if __name__ == "__main__":
    for _ in range(3):
        print("\nRATE", {"fleet": _fleet, "hover": _hover}[sys.argv[1]]())
