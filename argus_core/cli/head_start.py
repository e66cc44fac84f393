"""On a first run, other cores compile the kernels that a command will need later, while it compiles its first."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from argus_core.geometry.jit.kernel import compile_listeners
from argus_core.geometry.jit.store import kernel_home
from argus_core.model.cores import thread_count

Errand = Callable[[Any], object]  # calls, on a small input, the kernels that the real work will call


@contextmanager
def head_start(errands: Sequence[Errand], subject: object) -> Iterator[None]:
    """Nothing starts unless some kernel turns out not to be on disk."""
    with ExitStack() as helpers:

        def start(_: str) -> None:
            compile_listeners.remove(start)
            count = min(thread_count() - 1, len(errands)) if kernel_home() else 0
            for number in range(count):
                orders = helpers.enter_context(tempfile.TemporaryFile(dir=kernel_home()))
                pickle.dump((errands[number::count], subject), orders)
                orders.seek(0)
                command, unheard = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                helper = helpers.enter_context(subprocess.Popen(command, stdin=orders, stdout=unheard, stderr=unheard))
                helpers.callback(helper.kill)

        compile_listeners.append(start)
        try:
            yield
        finally:
            if start in compile_listeners:
                compile_listeners.remove(start)


if __name__ == "__main__":
    own_errands, own_subject = pickle.load(sys.stdin.buffer)
    for errand in own_errands:
        errand(own_subject)
