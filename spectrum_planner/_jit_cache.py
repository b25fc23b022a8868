"""Where compiled functions are kept between starts, and when they are out of date.

numba's own cache overlooks a change to a function that is called from another file, so an upgrade
could leave old machine code in use. It also turns a full disk or a damaged entry into an error.
"""

import ast
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from numba.core import caching

from spectrum_planner._places import cache_folder, resource
from spectrum_planner._version import __version__

# Filled as modules are imported, so a function's callees are here before it is first called.
compiled_sources: set[Path] = set()


def source_of(function: Callable[..., Any]) -> Path:
    return Path(function.__globals__.get("__file__", ""))


class MachineCode:
    """Stands in for numba's cache of one function. Nothing is read until the first call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._source = source_of(function)
        self._package = function.__module__.rpartition(".")[0]

    @property
    def cache_path(self) -> str:
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        if chosen:
            return str(Path(chosen, self._package))
        beside = self._source.parent / "__pycache__"
        if not getattr(sys, "frozen", False) and _is_writable(beside):
            return str(beside)
        return str(cache_folder() / "compiled" / __version__ / self._package)

    def load_overload(self, signature: Any, context: Any) -> Any:
        for store in self._stores:
            try:
                if (found := store.load_overload(signature, context)) is not None:
                    return found
            except Exception:  # unpickling damaged bytes can raise anything
                with suppress(OSError):
                    store.flush()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        for store in self._stores[:1]:
            with suppress(OSError):  # it is then compiled again at the next start
                store.save_overload(signature, result)

    def flush(self) -> None:
        for store in self._stores[:1]:
            store.flush()

    @cached_property
    def _stores(self) -> list[Any]:
        """The writable one, then the one that came with a bundle."""
        if not self._source.is_file():
            return []
        root = self._source.parents[self._function.__module__.count(".")]
        stamp = source_stamp(root, self._source)
        shipped = resource("compiled") / self._package
        folders = [Path(self.cache_path), *([shipped] if shipped.is_dir() else [])]
        return [_numba_cache(self._function, folder, stamp) for folder in folders]


def _numba_cache(function: Callable[..., Any], folder: Path, stamp: str) -> Any:
    class Locator:
        @classmethod
        def from_function(cls, *_: object) -> "Locator":
            return cls()

        def ensure_cache_path(self) -> None:
            folder.mkdir(parents=True, exist_ok=True)

        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> str:
            return stamp

        def get_disambiguator(self) -> str:
            return str(function.__code__.co_firstlineno)

        _py_file = function.__code__.co_filename  # for numba's warnings

    impl = type("Impl", (caching.CompileResultCacheImpl,), {"_locator_classes": [Locator]})
    return type("Cache", (caching.FunctionCache,), {"_impl_class": impl})(function)


@cache
def source_stamp(root: Path, source: Path) -> str:
    """A digest of a module and of all that can end up in its machine code."""
    files, waiting = {source}, [source]
    while waiting:
        for found in set(_compiled_in(root, waiting.pop())) - files:
            files.add(found)
            waiting.append(found)
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sorted(files))).hexdigest()


def _compiled_in(root: Path, source: Path) -> Iterator[Path]:
    """The modules from which a module of compiled functions takes others, or constants."""
    if not _has_compiled_functions(source):
        return
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            base = root.joinpath(*node.module.split("."))
            for name in (alias.name for alias in node.names):
                whole, part = base / f"{name}.py", base.with_suffix(".py")
                if whole.is_file():
                    yield whole
                elif part.is_file() and (name.isupper() or _has_compiled_functions(part)):
                    yield part


def _has_compiled_functions(source: Path) -> bool:
    return source in compiled_sources or b"numba.extending" in source.read_bytes()


@cache
def _is_writable(folder: Path) -> bool:
    # On Windows only trying tells, and `tempfile` would go on trying for ever.
    probe = folder / f"{os.getpid()}.probe"
    try:
        folder.mkdir(exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True
