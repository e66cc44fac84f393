"""Takes keys and entries out of a failing world for as long as it fails.

`python tests/shrinking.py SEED`, with `tests/tools` on the path, prints the least form of a generated one.
"""

import sys
import tempfile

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


def main(seed):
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
        print(f"# {', '.join(sorted(first)) or 'Nothing'} broke.")
        if first:
            print(yaml.safe_dump(shrunk(keys, lambda less: first & broken(less)), default_flow_style=None))


if __name__ == "__main__":
    main(int(sys.argv[1]))
