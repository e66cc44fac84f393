"""The one state machine over the checks: which sources are believed, and what the drone should do meanwhile.

SOUND ⇄ UNSURE ──→ HOVERING ──→ FAULTY
  └───────┴───────────────────────┘ when a source is plainly wrong
"""

from enum import Enum, IntEnum, auto
from typing import NamedTuple


class Source(IntEnum):
    TRACKER = auto()
    SPEEDS = auto()
    HEADING = auto()
    ALTITUDE = auto()


class State(Enum):
    SOUND = auto()
    UNSURE = auto()  # two disagree, and it may be a glitch; stopping is right whichever is wrong
    HOVERING = auto()  # it was no glitch, and the drone hovers by itself to show which is wrong
    FAULTY = auto()  # a source is given up for good, and the drone lands on the others


class Finding(NamedTuple):
    words: str
    liar: Source | None  # None if neither of two is plainly wrong


class Trust:
    def __init__(self) -> None:
        self.state = State.SOUND
        self.reason: str | None = None
        self.believed = set(Source)

    def note_dispute(self, is_disputed: bool) -> None:
        if self.state in (State.SOUND, State.UNSURE):
            self.state = State.UNSURE if is_disputed else State.SOUND

    def accept(self, finding: Finding) -> bool:
        """Returns whether it changes anything."""
        is_known = finding.liar not in self.believed if finding.liar else self.reason is not None
        if is_known:
            return False
        if self.state != State.FAULTY:
            self.reason = finding.words
        if finding.liar:
            self.believed.remove(finding.liar)
        self.state = State.FAULTY if finding.liar else State.HOVERING
        return True
