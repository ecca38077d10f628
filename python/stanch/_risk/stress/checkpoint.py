"""A folder of finished blocks, from which the same stress test resumes."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ... import _core
from ..._base import storage
from ..._base.arrays import is_sparse
from ..._base.errors import InputError
from ..._base.paths import as_path, writable_folder
from ..._base.types import FilePath
from ..._networks.economy import Economy
from ..._rescue.options import Strategy
from ..scenarios import Scenarios
from .blocks import Block, Task

Digests = dict[str, str]


class Checkpoint:
    def __init__(self, folder: FilePath) -> None:
        self.folder = writable_folder(as_path(folder))
        self.manifest = self.folder / "checkpoint.stanch"
        known = storage.read(self.manifest).fields if self.manifest.exists() else {}
        self.is_new = not known
        self.seed: int | None = known.get("seed")  # what an unseeded run drew when it began
        self.inputs: Digests = known.get("inputs", {})

    def claim(self, inputs: Digests, seed: int | None) -> None:
        """Start the checkpoint, or make sure that it was started with these inputs."""
        if self.is_new:
            self.inputs = inputs
            storage.write(self.manifest, "checkpoint", {"seed": seed, "inputs": inputs})
        if changed := [name for name in inputs | self.inputs if inputs.get(name) != self.inputs.get(name)]:
            raise InputError(
                f"the checkpoint in {self.folder} is of another run (what differs: {', '.join(changed)}); "
                "repeat that run's call, or name an empty folder"
            )
        for partial in self.folder.glob(".block-*.partial"):
            partial.unlink(missing_ok=True)

    def blocks(self, tasks: list[Task], compute: Callable[[list[Task]], Iterator[Block]]) -> Iterator[Block]:
        """The blocks in order: read where they are whole, and otherwise computed and kept."""
        missing = [task for task in tasks if self._read(task) is None]
        missing_starts = {task.start for task in missing}
        fresh = compute(missing)
        for task in tasks:
            if task.start in missing_starts:
                block = next(fresh)
                storage.write(self._path(task), "block", {"inputs": self.inputs, "columns": block})
                yield block
            elif (stored := self._read(task)) is not None:
                yield stored
            else:
                raise InputError(f"{self._path(task)} changed while the run went on; run it again")

    def _path(self, task: Task) -> Path:
        return self.folder / f"block-{task.start:09}-{task.stop:09}.stanch"

    def _read(self, task: Task) -> Block | None:
        try:
            fields = storage.read(self._path(task)).fields
        except InputError:
            return None
        return fields["columns"] if fields.get("inputs") == self.inputs else None


def digests(economy: Economy, scenarios: Scenarios, policy: _core.Policy, strategy: Strategy) -> Digests:
    """All that decides a run's blocks. The names, and the layout of the lists, are part of the saved format."""
    inputs = {
        "network": economy.fingerprint,
        "shocks or seed": _shocks(scenarios),
        "budgets": policy.budgets,
        "weights": policy.weights,
        "method": [strategy.method, strategy.mode == "prevent", strategy.effort],
        "scenarios": scenarios.count,
    }
    if (rules := policy.rules) is not None:
        inputs["rules"] = [rules.caps, rules.groups, rules.group_budgets, rules.max_firms]
    if policy.payments is not None:
        inputs["payments"] = policy.payments
    if policy.focus is not None:
        inputs["focus"] = policy.focus
    return {name: _digest(value) for name, value in inputs.items()}


def digest_of_shocks(scenarios: Scenarios) -> str:
    return _digest(_shocks(scenarios))


def _shocks(scenarios: Scenarios) -> list[object]:
    return [_recipe(scenarios), scenarios.returns, scenarios.likelihoods]


def _recipe(scenarios: Scenarios) -> list[object] | None:
    if scenarios.distribution is None:
        return None
    parameters = list(scenarios.distribution.parameters.values())
    if not isinstance(scenarios.core, _core.ChosenScenarios):
        return ["seeded", parameters, scenarios.seed]
    components = [[part.name, part.share, *_tilt(part.tilt)] for part in scenarios.core.components]
    return ["chosen", parameters, components, scenarios.seed, scenarios.core.samples]


def _tilt(tilt: _core.Shift | _core.Twist) -> list[object]:
    """A twist's triggers follow from the network and the shocks, and its damages from the event."""
    return (
        [tilt.factor, None, tilt.means] if isinstance(tilt, _core.Shift) else [str(tilt.aim), tilt.goal, tilt.damages]
    )


def _digest(value: object) -> str:
    if is_sparse(value):
        return _digest([value.data, value.indices.astype(np.int64), value.indptr.astype(np.int64)])
    digest = hashlib.sha256()
    if isinstance(value, tuple | list):
        digest.update(" ".join(map(_digest, value)).encode())
    elif isinstance(value, np.ndarray):
        digest.update(repr(value.shape).encode())
        digest.update(np.ascontiguousarray(value).ravel().view(np.uint8).data)
    else:
        digest.update(repr(value).encode())
    return digest.hexdigest()
