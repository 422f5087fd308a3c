"""Learns how to remind simulated patients of an appointment: the young read texts, and the old take calls."""

import os
import random

from lolipop_client import Learner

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
    episode = learner.start({"age": age})
    action, step = episode["action"], 0
    while action is not None:
        confirmed = dice.random() < CHANCE_OF_CONFIRMING[age][action]
        action = learner.report(episode["id"], step, float(confirmed), None if confirmed else "silent")["action"]
        step += 1


def main() -> None:
    url = os.environ.get("LOLIPOP_URL", "http://127.0.0.1:5080")
    learner = Learner(url, os.environ["LOLIPOP_KEY"], "reminders")
    learner.create(SPEC)
    dice = random.Random(1)
    for _ in range(200):
        remind(learner, dice.choice(["young", "old"]), dice)
    for age in CHANCE_OF_CONFIRMING:
        policy = learner.explain({"age": age})["best"]["policy"]
        print(f"{age}: {', then '.join(step['silent'] for step in policy)}")


if __name__ == "__main__":
    main()
