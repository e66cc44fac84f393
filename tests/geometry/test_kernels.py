import os
import subprocess
import sys

import numba
import pytest
from helpers import write

import argus_core
from argus_core import InputError
from argus_core.geometry.jit.kernel import Pinned
from argus_core.model import cores

CALLEE = "from argus_core.geometry.compiled import leaf\n@leaf\ndef step(x):\n    return x + {}\n"
CALLER = """
from argus_core.geometry.compiled import kernel
from argus_core.geometry.jit.kernel import compile_listeners
from callee import step
compile_listeners.append(print)
@kernel
def twice(x):
    return step(step(x))
@kernel
def once(x):
    return step(x)
def main():
    print(twice(1), once(1))
"""


@pytest.fixture
def start(tmp_path):
    write(tmp_path / "callee.py", CALLEE.format(1))
    write(tmp_path / "caller.py", CALLER)

    def run(before="", **settings):
        settings = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "cache")} | settings
        command = [sys.executable, "-B", "-c", f"{before}\nimport caller; caller.main()"]
        done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True, check=True)
        return done.stdout.split(), done.stderr

    return run


def test_kernels_are_kept_until_one_that_they_call_changes_or_they_are_damaged(start, tmp_path):
    assert start() == (["twice", "once", "3", "2"], "")
    assert start() == (["3", "2"], "")
    write(tmp_path / "callee.py", CALLEE.format(10))
    assert start() == (["twice", "once", "21", "11"], "")
    for index in tmp_path.glob("cache/**/*.nbi"):
        index.write_bytes(b"")
    printed, said = start()
    assert (printed[-2:], said.count("cannot keep")) == (["21", "11"], 1)


def test_without_a_writable_home_it_runs_and_says_so_once(start, tmp_path):
    printed, said = start(XDG_CACHE_HOME="", HOME=str(tmp_path / "caller.py"))
    assert (printed[-2:], said.count("cannot keep"), said.count("\n")) == (["3", "2"], 1, 1)


def test_it_runs_when_numbas_private_parts_have_moved(start):
    printed, said = start("from argus_core.geometry.jit import shortcuts; shortcuts._private = lambda *_: None")
    assert (printed[-2:], said.count("cannot keep")) == (["3", "2"], 1)


def test_threads_follow_the_cores_that_the_process_was_given(tmp_path, monkeypatch):
    monkeypatch.delenv("ARGUS_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(12), raising=False)
    for number, (limit, threads) in enumerate({"max 100000": 12, "-1 100000": 12, "250000 100000": 3}.items()):
        monkeypatch.setattr(cores, "CONTAINER_LIMITS", ((str(write(tmp_path / str(number), limit)),),))
        assert cores.thread_count() == threads
    monkeypatch.setenv("ARGUS_THREADS", "5")
    assert cores.thread_count() == 5
    monkeypatch.setenv("ARGUS_THREADS", "all")
    with pytest.raises(InputError, match="ARGUS_THREADS"):
        cores.thread_count()


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("doorway", {"strategy": "local", "fleet.altitude": 2}),
        ("field", {"strategy": "auction", "events": [{"at": 9, "kind": "link_loss", "duration": 4}]}),
    ],
)
def test_a_pinned_kernel_is_always_given_the_same_types(name, keys, monkeypatch):
    types_given = {}

    def checked_call(pinned, *arguments):
        types_given.setdefault(pinned, set()).add(tuple(map(numba.typeof, arguments)))
        return pinned._kernel(*arguments)

    monkeypatch.setattr(Pinned, "_first_call", checked_call)
    argus_core.run(argus_core.load_world(name, keys | {"duration": 15}))
    assert len(types_given) > 10
    assert [pinned._kernel.__name__ for pinned, types in types_given.items() if len(types) > 1] == []
