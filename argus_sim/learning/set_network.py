"""The v1 policies' network: targets and teammates are sets, it has a memory, and left mirrors right."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn.functional import linear, relu

from argus_core.client.policy import picture, team_picture
from argus_core.client.policy.action import ACTION, FULL_PAN, FULL_PITCH
from argus_core.client.policy.contract import Contract
from argus_core.client.policy.picture import SEEN
from argus_core.client.policy.team_picture import CROWD, SEEN_MATE
from argus_sim.envs.framing.foresight import FORESIGHT_SIZE

TARGET_WIDTH, MATE_WIDTH, TRUNK_WIDTH, MEMORY_WIDTH, HEAD_WIDTH = 64, 32, 192, 32, 128
BY_WORTH = 48  # of a target's features count by its worth; the rest count for anyone, who may be in the way
POOLING_POWER = 0.75  # of the count by which a sum is divided: between a mean and a sum, so that numbers still tell
CLIP = 6.0  # standard deviations
LEAST_DEVIATION = 0.1  # or a field that never varied in training would be magnified in another world
ACTION_SCALES = (0.4, 0.4, 0.4, 0.8, 0.05, 0.05, 0.8)  # of a typical change
PRESENT = SEEN.present  # a teammate's row has it in the same place
SPEED_FIELD = picture.OWN_FIELDS.index("max_speed")
SIDED = ("yaw_rate", "last_turn", "camera_pan", "frame_used", "view_used", "swing", "turn", "pan")

Mirror = tuple[Tensor, Tensor]  # where each number goes when left and right are exchanged, and with what sign


def _of_fields(names: Sequence[str]) -> Mirror:
    signs = [-1.0 if "left" in name or name.endswith("_sin") or name in SIDED else 1.0 for name in names]
    return torch.arange(len(names)), torch.tensor(signs)


def _in_pairs(width: int) -> Mirror:
    return torch.arange(width) ^ 1, torch.ones(width)


def _unsided(width: int) -> Mirror:
    return torch.arange(width), torch.ones(width)


def _joined(*parts: Mirror) -> Mirror:
    starts = [sum(len(order) for order, _ in parts[:number]) for number in range(len(parts))]
    orders = [order + start for (order, _), start in zip(parts, starts, strict=True)]
    return torch.cat(orders), torch.cat([signs for _, signs in parts])


class Mirrored(nn.Linear):
    """A layer that gives the mirrored answer to the mirrored question, so each lesson is learned for both sides."""

    def __init__(self, inputs: Mirror, outputs: Mirror, gain: float = 2.0) -> None:
        super().__init__(len(inputs[0]), len(outputs[0]))
        self._inputs, self._outputs = inputs, outputs
        nn.init.orthogonal_(self.weight, gain)
        nn.init.zeros_(self.bias)

    def symmetric(self) -> tuple[Tensor, Tensor]:
        (columns, column_signs), (rows, row_signs) = self._inputs, self._outputs
        mirrored = row_signs[:, None] * self.weight[rows][:, columns] * column_signs
        return (self.weight + mirrored) / 2, (self.bias + row_signs * self.bias[rows]) / 2

    def forward(self, input: Tensor) -> Tensor:
        return linear(input, *self.symmetric())


class Standard(nn.Module):
    mean: Tensor
    deviation: Tensor

    def __init__(self, fields: Mirror) -> None:
        super().__init__()
        self._is_unsided = fields[1] > 0
        self.register_buffer("mean", torch.zeros(len(fields[0])))
        self.register_buffer("deviation", torch.ones(len(fields[0])))

    def fit(self, rows: Tensor) -> None:
        if len(rows):
            self.mean = rows.mean(0) * self._is_unsided
            self.deviation = (rows - self.mean).square().mean(0).sqrt().clamp(min=LEAST_DEVIATION)

    def forward(self, rows: Tensor) -> Tensor:
        return ((rows - self.mean) / self.deviation).clamp(-CLIP, CLIP)


class SetEncoder(nn.Module):
    """Each member passes through the same two layers, beside what the drone knows of itself; then they are summed."""

    def __init__(self, fields: Sequence[str], own: Mirror, columns: slice, width: int, by_worth: int) -> None:
        super().__init__()
        self.columns, self.size, self.width, self.by_worth = columns, len(fields), width, by_worth
        self.standard = Standard(_of_fields(fields))
        self.first, self.context = Mirrored(_of_fields(fields), _in_pairs(width)), Mirrored(own, _in_pairs(width), 0.7)
        self.second = Mirrored(_in_pairs(width), _in_pairs(width))

    def members(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        """Those that are present, and whose each is."""
        rows = torch.unflatten(observations[:, self.columns], 1, (-1, self.size))
        owners, places = rows[:, :, PRESENT].nonzero(as_tuple=True)
        return rows[owners, places], owners

    def forward(self, observations: Tensor, own: Tensor) -> Tensor:
        rows, owners = self.members(observations)
        mixed = self.first(self.standard(rows)).add_(self.context(own).index_select(0, owners)).relu_()
        features: Tensor = self.second(mixed).relu_()
        weights = rows[:, [SEEN.worth if self.by_worth else PRESENT, PRESENT]]
        totals = weights.new_ones(len(own), 2).index_add_(0, owners, weights)
        shares = (weights / totals[owners] ** POOLING_POWER)[:, (torch.arange(self.width) >= self.by_worth).long()]
        return features.new_zeros(len(own), self.width).index_add_(0, owners, features * shares)


class SetNetwork(nn.Module):
    def __init__(self, contract: Contract) -> None:
        super().__init__()
        self.contract, layout = contract, team_picture if contract.is_fleet else picture
        self.own_size, own = layout.OWN_SIZE, _of_fields(picture.OWN_FIELDS + CROWD._fields * contract.is_fleet)
        targets, mates = slice(self.own_size, self.own_size + layout.TARGETS * len(SEEN)), team_picture.MATES_START
        self.sets = [SetEncoder(SEEN._fields, own, targets, TARGET_WIDTH, BY_WORTH)]
        if contract.is_fleet:
            self.sets.append(SetEncoder(SEEN_MATE._fields, own, slice(mates, contract.observations), MATE_WIDTH, 0))
        self.encoders, self.standard = nn.ModuleList(self.sets), Standard(own)
        self.trunk = Mirrored(_joined(own, *(_in_pairs(each.width) for each in self.sets)), _in_pairs(TRUNK_WIDTH))
        self.recall = Mirrored(_in_pairs(TRUNK_WIDTH), _in_pairs(2 * MEMORY_WIDTH), 1.0)
        thought = _in_pairs(TRUNK_WIDTH + MEMORY_WIDTH)
        self.head = Mirrored(thought, _in_pairs(HEAD_WIDTH))
        self.change = Mirrored(_in_pairs(HEAD_WIDTH), _of_fields(ACTION._fields), 0.02)
        self.critic = Mirrored(_joined(thought, _unsided(FORESIGHT_SIZE)), _in_pairs(HEAD_WIDTH))
        self.value = Mirrored(_in_pairs(HEAD_WIDTH), _unsided(1), 0.3)
        self.log_spread = nn.Parameter(torch.full((len(ACTION),), -0.6))  # of exploration, in `ACTION_SCALES`
        with torch.no_grad():  # from a memory of one decision to one of some twenty
            self.recall.bias[:MEMORY_WIDTH] = torch.linspace(1, -3, MEMORY_WIDTH // 2).repeat_interleave(2)

    def fit(self, observations: Tensor) -> None:
        """Take the scale of each field from these."""
        self.standard.fit(observations[:, : self.own_size])
        for each in self.sets:
            each.standard.fit(each.members(observations)[0])

    def forward(self, observations: Tensor, memory: Tensor, is_first: Tensor) -> tuple[Tensor, Tensor]:
        """From (time, drone, field) to the actions, and the thoughts, which end with the memory."""
        flat = observations.flatten(0, 1)
        own = self.standard(flat[:, : self.own_size])
        trunk = self.trunk(torch.cat([own, *(each(flat, own) for each in self.sets)], 1)).relu_()
        trunk = trunk.unflatten(0, observations.shape[:2])
        # The minimal gated recurrent unit of Feng et al. (2024): its gate does not look at the memory.
        gates, news = self.recall(trunk).chunk(2, -1)
        gates, memories = gates.sigmoid(), []
        for kept, taken in zip((1 - gates) * ~is_first[..., None], gates * news.tanh(), strict=True):
            memories.append(memory := torch.addcmul(taken, kept, memory))
        thoughts = torch.cat([trunk, torch.stack(memories)], -1)
        change = self.change(self.head(thoughts).relu_()) * torch.tensor(ACTION_SCALES)
        carried = observations[..., : picture.OWN_SIZE] @ carrying_on()
        carried[..., : ACTION.turn] /= observations[..., SPEED_FIELD, None]
        return carried + change, thoughts

    def appraise(self, thoughts: Tensor, foresight: Tensor) -> Tensor:
        values: Tensor = self.value(relu(self.critic(torch.cat([thoughts, 3 * foresight], -1))))
        return values[..., 0]


def carrying_on() -> Tensor:
    """From a drone's own fields to the action that changes nothing, but for the speeds' scale.

    The network gives the change to that, since it is a change of speed that tilts the camera.
    """
    matrix = torch.zeros(picture.OWN_SIZE, len(ACTION))
    for field, column, share in (
        ("forward_speed", ACTION.forward, 1.0),
        ("left_speed", ACTION.left, 1.0),
        ("camera_pitch", ACTION.pitch, 1 / FULL_PITCH),
        ("camera_pan", ACTION.pan, 1 / FULL_PAN),
    ):
        matrix[picture.OWN_FIELDS.index(field), column] = share
    return matrix
