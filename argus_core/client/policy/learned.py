"""A trained local policy from an ONNX file. Flying one needs no PyTorch, and unpickles nothing."""

from concurrent.futures import Future
from importlib.resources import files
from pathlib import Path

import numpy as np

from argus_core.client.policy.energy import FLAT, energy_action
from argus_core.client.policy.observation import OBSERVATION_SIZE, OBSERVATION_VERSION
from argus_core.flight.limits import Limits
from argus_core.formats.text import read_bytes
from argus_core.model.arrays import Floats
from argus_core.model.background import Background, done_at_once
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.errors import InputError
from argus_core.model.fleet import Fleet

METADATA = {"argus_format_version": str(FORMAT_VERSION), "argus_observation_version": str(OBSERVATION_VERSION)}
ADDS_TO = "argus_adds_to"  # `energy` in the metadata of a policy whose output corrects that rule's action
DEADLINE = 0.03  # [s] on a real clock
MAX_POLICY_BYTES = 100_000_000


class LearnedPolicy:
    def __init__(self, source: str, fleet: Fleet, background: Background = done_at_once) -> None:
        """`source` is a path, or `learned` for the policy that ships with Argus."""
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        path = Path(str(files("argus_worlds") / "learned.onnx")) if source == "learned" else Path(source)
        options = onnxruntime.SessionOptions()
        model = read_bytes(path, MAX_POLICY_BYTES)
        options.intra_op_num_threads, options.log_severity_level = 1, 4
        try:
            self._session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
        except Exception:  # its errors share no base of their own
            raise InputError(f"{path}: is not an ONNX model; `argus train` writes one as policy.onnx") from None
        stated = self._session.get_modelmeta().custom_metadata_map
        for key, wanted in METADATA.items():
            if stated.get(key) != wanted:
                raise InputError(f"{path}: its {key} is {stated.get(key, 'missing')}, and this Argus needs {wanted}")
        if stated.get(ADDS_TO) not in (None, "energy"):
            raise InputError(f"{path}: its {ADDS_TO} is {stated[ADDS_TO]}, and can only be energy")
        self._watts, self._reaction = fleet.power.coefficients, Limits.of(fleet).reaction
        self._corrects_rule = ADDS_TO in stated
        trial = self._infer(np.zeros(OBSERVATION_SIZE))
        if trial is None or trial.shape != (3,):
            raise InputError(f"{path}: should take one float32 input of shape (1, {OBSERVATION_SIZE}) and give (1, 3)")
        self._background = background
        self._answer: Future[Floats | None] = done_at_once(lambda: None)

    def __call__(self, observation: Floats) -> Floats | None:
        """None if the answer is late or is no action, and then the energy rule steps in."""
        if not self._answer.done():
            return None
        self._answer = self._background(lambda: self._infer(observation))
        try:
            action = self._answer.result(DEADLINE)
        except TimeoutError:
            return None
        if action is None or action.shape != (3,) or not np.isfinite(action).all():
            return None
        rule = energy_action(observation, self._watts, self._reaction, FLAT) if self._corrects_rule else 0.0
        return np.asarray(action.clip(-1, 1) + rule).clip(-1, 1)

    def _infer(self, observation: Floats) -> Floats | None:
        try:
            inputs = {self._session.get_inputs()[0].name: observation[None].astype(np.float32)}
            return np.asarray(self._session.run(None, inputs)[0][0], float)
        except Exception:
            return None
