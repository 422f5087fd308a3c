"""What a caller describes to the server."""

import uuid
from collections.abc import Awaitable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

Context = Mapping[str, Any]
"""Features by name. A nested mapping gives features like `user.tier`, and a list of strings is tags."""

EpisodeId = str | int


@dataclass(frozen=True)
class Start:
    """A request to start an episode, with the arguments of `start_episode`. Sending one twice starts one episode."""

    context: Context | None = None
    _: KW_ONLY
    id: EpisodeId | None = None
    state: str | None = None
    offer: Collection[str] | None = None
    exclude: Collection[str] | None = None

    def __post_init__(self) -> None:
        if self.id is None:
            object.__setattr__(self, "id", uuid.uuid4().hex)


@dataclass(frozen=True)
class Step:
    """The action that was taken in a state. Only an exploration job does without the reward."""

    state: str
    action: str
    reward: float | None = None


@dataclass(frozen=True)
class Outcome:
    """A whole episode. Fewer steps than the horizon means that it ended, and none that it was never run."""

    id: EpisodeId
    steps: Sequence[Step]


@dataclass(frozen=True)
class Transition:
    """What followed an action: the next state, or None when the episode ended."""

    next: str | None
    reward: float | None = None


class Environment(Protocol):
    """A system, real or simulated, that plays one episode at a time. For the async client, its methods may be async."""

    def reset(self) -> Start | Awaitable[Start]:
        """Sets up a new episode and describes it. Naming the start state saves a request."""
        ...

    def step(self, action: str, /) -> Transition | Awaitable[Transition]:
        """Performs an action in the current state."""
        ...


@dataclass(frozen=True)
class Reward:
    """An amount that a plan counts at every step that matches. What is left out matches anything."""

    reward: float
    _: KW_ONLY
    state: str | None = None
    action: str | None = None
    step: int | None = None


@dataclass(frozen=True)
class Constraint:
    """A limit on the expected total of some costs in an episode."""

    costs: Sequence[Reward]
    at_most: float
    name: str | None = None
