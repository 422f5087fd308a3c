"""Makes the calls of sdks/scenarios.json. Its arguments are `blocking` or `async`, the URL, the key and the options."""

import asyncio
import dataclasses
import inspect
import io
import json
import re
import sys
from datetime import datetime
from typing import Any

import lolipop
from lolipop import Constraint, Outcome, Reward, Start, Step, Transition

Json = dict[str, Any]

LISTS = ("starts", "steps", "outcomes", "rewards", "constraints")


class BrokenDoorError(Exception):
    pass


@dataclasses.dataclass
class Door:
    is_broken: bool

    def reset(self) -> Start:
        return Start()

    def step(self, action: str) -> Transition:
        if self.is_broken:
            raise BrokenDoorError
        return Transition("open" if action == "pull" else "shut")


class Unseekable(io.BytesIO):
    def seekable(self) -> bool:
        return False


def snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", name)


def camel_case(name: str) -> str:
    return re.sub("_(.)", lambda letter: letter[1].upper(), name)


def read_options(given: Json) -> lolipop.Options:
    options: Json = {snake_case(name.removesuffix("Ms")): n / 1000 if name.endswith("Ms") else n for name, n in given.items()}
    return lolipop.Options(**options)


def read_arguments(call: str, given: Json) -> Json:
    if call in ("create_or_update", "submit"):
        return {"spec": given}
    arguments = {snake_case(name): value for name, value in given.items()}
    if call == "run":
        arguments["create_environment"] = lambda: Door(given["isBroken"])
        del arguments["is_broken"]
    if call == "import_log":
        log = given["log"].encode()
        arguments["log"] = Unseekable(log) if arguments.pop("as_stream", False) else log
        arguments["columns"] = {"reward": arguments.pop("reward", "reward")}
    return {name: [read_item(name, item) for item in value] if name in LISTS else value for name, value in arguments.items()}


def read_item(name: str, item: Json) -> object:
    if name == "outcomes":
        return Outcome(item["id"], [Step(**step) for step in item["steps"]])
    if name == "constraints":
        return Constraint([Reward(**cost) for cost in item["costs"]], item["atMost"], item["name"])
    return {"starts": Start, "steps": Step, "rewards": Reward}[name](**item)


def describe(value: object) -> object:
    """Writes a result from its attributes, and so not from the `json` that it keeps."""
    if isinstance(value, datetime):
        return value.isoformat()
    fields = {camel_case(name): field for name, field in vars(value).items() if name != "json"}
    if isinstance(value, Exception):
        return {"kind": type(value).__name__.removesuffix("Error"), "message": str(value), **fields}
    return fields


async def main(mode: str, url: str, key: str, options: str) -> None:
    kind = lolipop.AsyncLolipopClient if mode == "async" else lolipop.LolipopClient
    client = kind(url, key, read_options(json.loads(options)))
    for line in sys.stdin:
        step = json.loads(line)
        call = snake_case(step["call"])
        try:
            job = step.get("exploration")
            target = client.exploration(job) if job else client.learner(step.get("learner", "dunning"))
            value = getattr(target, call)(**read_arguments(call, step.get("with", {})))
            assert inspect.iscoroutine(value) == (mode == "async")
            result = {"value": await value if mode == "async" else value}
        except (lolipop.LolipopError, BrokenDoorError) as error:
            result = {"error": error}
        print(json.dumps(result, default=describe), flush=True)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
