"""Default cascades, bailout plans and tail risk in networks of firms that hold each other."""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from ._api import *  # noqa: F403

    __version__: str
else:

    def __getattr__(name: str) -> object:
        """The library loads on first use, so that `stanch --help` need not wait for it."""
        if name == "__version__":
            return _importlib.import_module("importlib.metadata").version("stanch")
        if name in ("examples", "plot"):
            return _importlib.import_module(f".{name}", __name__)
        # Python asks here for each private module too, before it imports that.
        if name == "__all__" or (not name.startswith("_") and name in __getattr__("__all__")):
            return getattr(_importlib.import_module("._api", __name__), name)
        raise AttributeError(f"module 'stanch' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals(), "__version__"})
