"""What a policy's ONNX file must say and take, for each environment that it may come from."""

from typing import NamedTuple, Protocol

from argus_core.client.policy import observation, picture, team_picture
from argus_core.client.policy.action import ACTION
from argus_core.model.arrays import Floats, Image
from argus_core.model.base import FORMAT_VERSION

FORMAT, OBSERVATION = "argus_format_version", "argus_observation_version"
ADDS_TO = "argus_adds_to"  # `energy` in the metadata of a v0 policy whose output corrects that rule's action
PERIOD = "argus_period"  # the steps for which each action is held; 1 unless it is stated
IMAGE, MEMORY, NEXT_MEMORY = "image", "memory", "next_memory"  # names of the inputs and the output that are optional
IMAGE_SHAPE = (90, 160, 3)
OWN_INPUTS = "argus_own_inputs"  # `true` in the metadata of a policy whose inputs a class of the user's must make
MAX_PERIOD = 10
DEADLINE = 0.03  # [s] for an answer, on a real clock


class Contract(NamedTuple):
    version: int  # of the environment
    is_fleet: bool
    observations: int
    actions: int

    @property
    def metadata(self) -> dict[str, str]:
        return {FORMAT: str(FORMAT_VERSION), OBSERVATION: str(self.version + 1)}


LOCAL_V0 = Contract(0, False, observation.OBSERVATION_SIZE, 3)
FLEET_V0 = Contract(0, True, observation.FLEET_OBSERVATION_SIZE, 3)
LOCAL_V1 = Contract(1, False, picture.OBSERVATION_SIZE, len(ACTION))
FLEET_V1 = Contract(1, True, team_picture.OBSERVATION_SIZE, len(ACTION))
CONTRACTS = {contract.observations: contract for contract in (LOCAL_V0, FLEET_V0, LOCAL_V1, FLEET_V1)}


class Decider(Protocol):
    """An ONNX file or a user's class, as a drone asks it."""

    contract: Contract
    period: int
    takes_images: bool
    corrects_rule: bool

    @property
    def notice(self) -> str | None:
        """What its owner should know of how it answers."""

    def forget(self) -> None: ...

    def infer(self, observation: Floats, image: Image | None) -> Floats | None: ...
