"""Learns how to remind simulated patients of an appointment: the young read texts, and the old take calls."""

import os
import random

from lolipop import Learner, LolipopClient

SPEC = {
    "horizon": 2,
    "states": ["silent"],
    "actions": ["text", "call"],
    "start": "silent",
    "features": {"age": "category"},
    "returnRange": [0, 1],
}
CHANCE_OF_CONFIRMING = {"young": {"text": 0.7, "call": 0.1}, "old": {"text": 0.1, "call": 0.7}}


def remind(learner: Learner, age: str, dice: random.Random) -> None:
    episode = learner.start_episode({"age": age})
    action: str | None = episode.action
    step = 0
    while action is not None:
        confirmed = dice.random() < CHANCE_OF_CONFIRMING[age][action]
        action = learner.report_step(episode.id, step, reward=float(confirmed), next=None if confirmed else "silent").action
        step += 1


def main() -> None:
    url = os.environ.get("LOLIPOP_URL", "http://127.0.0.1:5080")
    learner = LolipopClient(url, os.environ["LOLIPOP_KEY"]).learner("reminders")
    learner.create_or_update(SPEC)
    dice = random.Random(1)
    for _ in range(200):
        remind(learner, dice.choice(["young", "old"]), dice)
    for age in CHANCE_OF_CONFIRMING:
        policy = learner.explain({"age": age}).best.policy
        print(f"{age}: {', then '.join(step['silent'] for step in policy)}")


if __name__ == "__main__":
    main()
