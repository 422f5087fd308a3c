"""What the server returns. docs/http.md in the source repository defines each field."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from ._errors import LolipopError
from ._requests import Step

Policy = list[dict[str, str]]
"""The action for each step and state: `policy[step][state]`."""


@dataclass(frozen=True)
class Reply:
    json: dict[str, Any] = field(default_factory=dict[str, Any], kw_only=True, repr=False, compare=False)
    """The reply as it came, with any fields that have no attribute."""


@dataclass(frozen=True)
class Episode(Reply):
    """The decision that starts an episode. `action` is for step 0."""

    id: str
    action: str
    policy: Policy | None = None
    """None for a fallback, and when `Options.include_policy` is off."""
    probability: float = 1.0
    model_version: int = 0
    holdout: bool = False
    is_fallback: bool = False
    """True when `action` is the caller's own fallback. Report no steps, and call `skip_episode` once the server is back."""


@dataclass(frozen=True)
class StepResult(Reply):
    """The answer to a reported step: the next action, or None when the episode is done."""

    done: bool
    action: str | None


@dataclass(frozen=True)
class EpisodeRecord(Reply):
    """What the server holds about an episode."""

    id: str
    status: Literal["open", "completed", "expired", "skipped", "imported"]
    started_at: datetime
    context: dict[str, Any]
    state: str
    offer: list[str] | None
    exclude: list[str]
    policy: Policy | None
    steps: list[Step]


@dataclass(frozen=True)
class BatchResult:
    """The decisions, and the ids whose outcomes were recorded, in the order sent."""

    started: list[Episode]
    outcomes: list[str]


class BatchError(LolipopError):
    """Some items of a batch failed, and the others took effect. It holds the result or the error of each."""

    def __init__(self, started: list[Episode | LolipopError], outcomes: list[str | LolipopError]) -> None:
        errors = [item for item in (*outcomes, *started) if isinstance(item, LolipopError)]
        super().__init__(200, "batch_items_failed", f"{len(errors)} of the batch's items failed. The first: {errors[0]}")
        self.started = started
        self.outcomes = outcomes


@dataclass(frozen=True)
class EpisodeCounts:
    """Counts that may trail by 2 s. `started` is the sum of all but `imported`."""

    started: int
    completed: int
    expired: int
    skipped: int
    open: int
    imported: int


@dataclass(frozen=True)
class Gain:
    """Mean return over the holdout's, with a 95% interval that stays valid however often you look."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Diagnostic:
    """Something that a fit found wrong."""

    kind: str
    detail: str
    at: datetime


@dataclass(frozen=True)
class LearnerStatus(Reply):
    name: str
    spec: dict[str, Any]
    episodes: EpisodeCounts
    mean_return: float | None
    model_version: int
    latest_model_version: int
    pinned: bool
    oracle: str | None
    fit_error: str | None
    gain: Gain | None
    diagnostics: list[Diagnostic] = field(default_factory=list[Diagnostic])


@dataclass(frozen=True)
class BestPolicy:
    policy: Policy
    value: float


@dataclass(frozen=True)
class CoverPolicy:
    policy: Policy
    probability: float
    estimated_regret: float


@dataclass(frozen=True)
class Explanation(Reply):
    """The best policy for a context, and the policies that a start would draw from."""

    model_version: int
    best: BestPolicy
    cover: list[CoverPolicy]


@dataclass(frozen=True)
class Evaluation(Reply):
    """A policy's estimated mean return, with a 95% interval. `value` is None when the episodes say nothing of it."""

    value: float | None
    low: float
    high: float
    method: str
    support: Literal["full", "partial", "none"]
    episodes: int
    effective_sample_size: float
    logged_value: float | None
    warnings: list[str]


@dataclass(frozen=True)
class ImportResult(Reply):
    rows: int
    episodes: int
    imported: int
    duplicates: int
    skipped_rows: int
    episodes_with_probabilities: int
    ignored_columns: list[str]
    missing_features: list[str]
    dry_run: bool
    unfinished_episodes: int = 0
    warnings: list[str] = field(default_factory=list[str])


@dataclass(frozen=True)
class Accuracy:
    """Whether a job's budget was enough for the `epsilon` in its spec."""

    epsilon: float
    enough: bool
    episodes_needed: float | None


@dataclass(frozen=True)
class ExplorationStatus(Reply):
    name: str
    spec: dict[str, Any]
    status: Literal["running", "done", "cancelled", "failed"]
    budget: int
    episodes: EpisodeCounts
    estimated_error: float | None
    accuracy: Accuracy | None
    fit_error: str | None


@dataclass(frozen=True)
class ConstraintCost:
    name: str
    expected_cost: float
    at_most: float


@dataclass(frozen=True)
class Plan(Reply):
    policy: list[dict[str, str | dict[str, float]]]
    """`policy[step][state]` is an action or, under constraints, each action's probability."""
    value: float
    estimated_error: float
    constraints: list[ConstraintCost]
