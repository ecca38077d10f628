"""A folder of finished blocks, from which the same stress test resumes."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from . import _checks as check
from . import _storage
from ._blocks import Block, Task
from ._errors import InputError
from ._paths import as_path, writable_folder


class Checkpoint:
    def __init__(self, folder: Any) -> None:
        self.folder = writable_folder(as_path(folder))
        self.manifest = self.folder / "checkpoint.stanch"
        self.known = _storage.read(self.manifest)[1] if self.manifest.exists() else {}

    @property
    def seed(self) -> int | None:
        """What an unseeded run drew when it began."""
        return self.known.get("seed")

    def claim(self, seed: int | None, inputs: dict[str, Any]) -> None:
        """Start the checkpoint, or make sure that it was started with these inputs."""
        digests = {name: _digest(value) for name, value in inputs.items()}
        if not self.known:
            self.known = {"seed": seed, "inputs": digests}
            _storage.write(self.manifest, "checkpoint", self.known)
        if changed := [name for name in digests if digests[name] != self.known.get("inputs", {}).get(name)]:
            raise InputError(
                f"the checkpoint in {self.folder} is of another run (what differs: {', '.join(changed)}); "
                "repeat that run's call, or name an empty folder"
            )
        for partial in self.folder.glob(".block-*.partial"):
            partial.unlink(missing_ok=True)

    def blocks(self, tasks: list[Task], compute: Callable[[list[Task]], Iterator[Block]]) -> Iterator[Block]:
        """The blocks in order: read where they are whole, and otherwise computed and kept."""
        missing = [task for task in tasks if self._read(task) is None]
        starts, fresh = {task.start for task in missing}, compute(missing)
        for task in tasks:
            if task.start in starts:
                block = next(fresh)
                _storage.write(self._path(task), "block", {"inputs": self.known["inputs"], "columns": block})
            elif (stored := self._read(task)) is not None:
                block = stored
            else:
                raise InputError(f"{self._path(task)} changed while the run went on; run it again")
            yield block

    def _path(self, task: Task) -> Any:
        return self.folder / f"block-{task.start:09}-{task.stop:09}.stanch"

    def _read(self, task: Task) -> Block | None:
        try:
            fields = _storage.read(self._path(task))[1]
        except InputError:
            return None
        return fields["columns"] if fields.get("inputs") == self.known["inputs"] else None


def _digest(value: Any) -> str:
    digest = hashlib.sha256()
    if isinstance(value, tuple | list):
        digest.update(" ".join(map(_digest, value)).encode())
    elif check.is_sparse(value):
        return _digest([value.data, value.indices.astype(np.int64), value.indptr.astype(np.int64)])
    elif isinstance(value, np.ndarray):
        digest.update(repr(value.shape).encode())
        digest.update(np.ascontiguousarray(value).ravel().view(np.uint8).data)
    else:
        digest.update(repr(value).encode())
    return digest.hexdigest()
