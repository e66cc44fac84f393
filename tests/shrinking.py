"""Takes keys and entries out of a failing world for as long as it fails.

`python tests/shrinking.py SEED FILE.yaml`, with `tests/tools` on the path, writes the least form of a generated one.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import yaml

LISTS = "obstacles", "events", "pads", "targets"  # whose entries can go one by one
KEPT = "seed", "camera", "score_from"


def shrunk(keys, fails):
    while smaller := next(filter(fails, _smaller(keys)), None):
        keys = smaller
    return keys


def _smaller(keys):
    for key, value in keys.items():
        if key in KEPT:
            continue
        if key == "duration":
            yield from [keys | {key: value // 2}] * (value > 20)
            continue
        yield {other: own for other, own in keys.items() if other != key}
        if isinstance(value, dict):
            yield from (keys | {key: less} for less in _smaller(value))
        elif key in LISTS:
            yield from (keys | {key: value[:left_out] + value[left_out + 1 :]} for left_out in range(len(value)))


def main(seed, path):
    from any_world import any_world, load_keys
    from invariants import fly_and_check

    from argus_core import InputError

    with tempfile.TemporaryDirectory() as folder:

        def broken(keys):
            try:
                return {breach.invariant for breach in fly_and_check(load_keys(keys, folder)).unexcused}
            except InputError:
                return set()

        first = broken(keys := any_world(seed, folder))
        if not first:
            sys.exit("Nothing broke.")
        keys = shrunk(keys, lambda less: first & broken(less))
        if "file" in keys.get("targets", ()):
            keys["targets"]["file"] = shutil.copy(Path(folder, keys["targets"]["file"]), path.with_suffix(".csv")).name
        text = yaml.safe_dump(keys, default_flow_style=None, sort_keys=False, width=120)
        path.write_text(f"# Once broke: {', '.join(sorted(first))}.\n{text}")


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
