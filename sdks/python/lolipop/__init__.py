"""The Python SDK for Lolipop, a service that learns the best sequence of actions for each context."""

from ._channel import Options
from ._client import AsyncLolipopClient, Exploration, Learner, LolipopClient
from ._errors import AccessError, ConflictError, InvalidRequestError, LolipopError, NotFoundError, UnavailableError
from ._exploration import AsyncExploration
from ._learner import AsyncLearner
from ._replies import (
    Accuracy,
    BatchError,
    BatchResult,
    BestPolicy,
    ConstraintCost,
    CoverPolicy,
    Diagnostic,
    Episode,
    EpisodeCounts,
    EpisodeRecord,
    Evaluation,
    Explanation,
    ExplorationStatus,
    Gain,
    ImportResult,
    LearnerStatus,
    Plan,
    StepResult,
)
from ._requests import Constraint, Environment, Outcome, Reward, Start, Step, Transition

__all__ = [
    "AccessError",
    "Accuracy",
    "AsyncExploration",
    "AsyncLearner",
    "AsyncLolipopClient",
    "BatchError",
    "BatchResult",
    "BestPolicy",
    "ConflictError",
    "Constraint",
    "ConstraintCost",
    "CoverPolicy",
    "Diagnostic",
    "Environment",
    "Episode",
    "EpisodeCounts",
    "EpisodeRecord",
    "Evaluation",
    "Explanation",
    "Exploration",
    "ExplorationStatus",
    "Gain",
    "ImportResult",
    "InvalidRequestError",
    "Learner",
    "LearnerStatus",
    "LolipopClient",
    "LolipopError",
    "NotFoundError",
    "Options",
    "Outcome",
    "Plan",
    "Reward",
    "Start",
    "Step",
    "StepResult",
    "Transition",
    "UnavailableError",
]
