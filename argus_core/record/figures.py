"""What a run came to: the contents of `summary.json`."""

from pydantic import BaseModel, ConfigDict

from argus_core.model.base import FORMAT_VERSION
from argus_core.model.vocabulary import HELD_DOWN, WEAR


class Advice(BaseModel):
    """The key that would win back most, and the missed time that lies at its door: the most that it can win."""

    model_config = ConfigDict(frozen=True)

    key: str
    share: float
    causes: list[str]


class RunFigures(BaseModel):
    """The fields of a `RunResult`."""

    model_config = ConfigDict(frozen=True)

    format_version: int = FORMAT_VERSION
    seed: int
    coverage: float | None  # None if the run ended before `score_from`
    coverage_3d: float | None
    coverage_rendered: float | None = None  # under `twin.score_pixels`: the part of that which shows whole in frames
    missed: dict[str, float] = {}  # the rest of target-time, by cause
    advice: Advice | None = None
    unseen_longest_s: float | None = None  # that anyone was there and not covered, whether or not that ended
    unseen_mean_s: float | None = None  # each person's longest such spell, averaged over those there for 4 s
    identified_share: float | None = None  # of those, who were covered for 2 s on end
    worst_fifth: float | None = None  # the mean coverage of the fifth of those who had least
    surface_covered: float | None = None  # of the inspected meshes, at any time
    energy_j: float
    joules_per_target_second: float | None
    handovers: int
    seamless_handovers: int
    gap_median_s: float | None
    gap_p95_s: float | None
    gap_longest_s: float | None
    first_coverage_s: float | None
    never_covered: int
    collisions: int
    collisions_by: dict[str, int] = {}  # by what was hit
    ground_contacts: int
    min_separation_m: float | None
    near_people_share: float
    nearest_person_m: float | None = None
    drones_flown: int
    face_share: float | None = None
    position_error_m: float | None = None
    facing_error_deg: float | None = None
    first_found_s: float | None = None  # under `perception: onboard`: from someone's appearing to their track, averaged
    never_found: int | None = None  # people who never had one
    found_after_s: dict[str, float] = {}  # by id, of the others
    known_share: float | None = None  # of target-time, in which someone had a track within 1 m
    stray_track_share: float | None = None  # of track-time, in which a track had nobody
    within_stated_error: float | None = None  # of the rest, in which they were inside its 95% circle
    identity_switches: int | None = None  # times that someone's track became another
    wrong_handovers: int | None = None  # times that a track passed to another camera, and was then of someone else
    policy_fallbacks: int = 0
    policy_share: float | None = None  # of flying time, in which the world's `policy` steered
    policy_warning: str | None = None  # what to set, if a named policy hardly did
    outages: int = 0  # spells in which a flying drone heard nothing from Central
    outage_seconds: float = 0
    roams: int = 0  # from one base station to another
    bad_goals: dict[str, int] = {}  # that the strategy set and no drone could reach, by cause
    sim_seconds: float
    wall_seconds: float
    landed: bool
    aborted: str | None = None  # why the mission ended before its duration
    left_early: dict[str, str] = {}  # by drone, why it was out of the mission
    never_flew: dict[str, str] = {}  # by drone, why it stayed on the ground
    unassured: dict[str, list[str]] = {}  # by drone, which invariants a fault took out of its hands
    hazards: list[str] = []  # a sentence for each key that makes the world unsafe to fly
    unconfirmed: list[str] = []  # drones that never said that they were down
    notices: dict[str, str] = {}  # by drone, what is amiss though it flew on
    ignored: list[str] = []  # a sentence for each key that the strategy could not honour
    poses: str = "true"  # or "estimated", where no backend knows the truth
    coverage_by_target: dict[str, float]

    @property
    def failed(self) -> bool:
        """A drone that wears out is what spares are for, so only other faults count while some fly on."""
        has_lost_a_drone = not WEAR.issuperset(self.left_early.values())
        was_held_down = not self.drones_flown and not HELD_DOWN.isdisjoint(self.never_flew.values())
        return self.collisions > 0 or not self.landed or self.aborted is not None or has_lost_a_drone or was_held_down
