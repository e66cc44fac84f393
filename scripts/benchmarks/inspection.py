"""How the 3D solver's time grows with slices and with patches."""

from functools import partial

from common import SCENES, fastest, row

import argus_core

if __name__ == "__main__":
    market = SCENES / "market3d.json"
    seconds = {}
    for slices in (2, 4, 8, 16):
        altitudes = [1.6 + 6.4 * number / (slices - 1) for number in range(slices)]
        seconds[slices] = fastest(partial(argus_core.solve, argus_core.load_scene(market, {"altitudes": altitudes})), 2)
        row(f"market3d with {slices} slices [s]", seconds[slices])
    row("16 slices over 4", seconds[16] / seconds[4], at_most=5)
    towers = [argus_core.load_scene("tower", {"targets.patch_size": size}) for size in (2.4, 0.7)]
    patches = [len(argus_core.solve(tower).patches or ()) for tower in towers]
    few, many = (fastest(partial(argus_core.solve, tower), 2) for tower in towers)
    row(f"tower, {patches[1]} patches over {patches[0]}", patches[1] / patches[0])
    row("its time over that", many / few, at_most=1.5 * patches[1] / patches[0])
