"""Arrays on disk that can be computed again. A cache that fails only costs time."""

import hashlib
import os
import secrets
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from spectrum_planner._places import cache_folder

Arrays = Mapping[str, NDArray[Any]]

LIMIT_VARIABLE = "SPECTRUM_PLANNER_CACHE_MB"
_USUAL_LIMIT_MB = 2000
_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)


def digest(*parts: object) -> str:
    """A name for some bytes, and for values that their `repr` describes in full."""
    hasher = hashlib.sha256()
    for part in parts:
        hasher.update(
            hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode()).digest()
        )
    return hasher.hexdigest()[:24]


def load(name: str, members: Iterable[str], *, used: bool = True) -> Arrays | None:
    """None if absent or damaged, which the archive's checksums show."""
    path = _folder() / f"{name}.npz"
    try:
        with zipfile.ZipFile(path) as archive:
            arrays = {member: _read(archive, member) for member in members}
    except _DAMAGE:
        return None
    if used:
        with suppress(OSError):
            os.utime(path)
    return arrays


def _read(archive: zipfile.ZipFile, member: str) -> NDArray[Any]:
    with archive.open(f"{member}.npy") as file:
        array = np.lib.format.read_array(file)
        if file.read(1):  # the checksum is compared only at the end
            raise ValueError("the array is shorter than its member")
        return array


def store(name: str, arrays: Arrays) -> None:
    if sum(array.nbytes for array in arrays.values()) > _limit_bytes():
        return
    draft = _folder() / f"{secrets.token_hex(8)}.part"
    with suppress(OSError):
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                np.savez(file, **cast(Any, arrays))
            draft.replace(draft.with_name(f"{name}.npz"))
        finally:
            draft.unlink(missing_ok=True)


def names(prefix: str) -> list[str]:
    """Most recently used first."""
    return [path.stem for path, _ in _files(f"{prefix}*.npz")]


def trim() -> None:
    """Remove what was used longest ago, until the rest is within the limit."""
    room = _limit_bytes()
    for path, size in _files("*"):
        room -= size
        if room < 0:
            with suppress(OSError):
                path.unlink()


def _files(pattern: str) -> list[tuple[Path, int]]:
    found = []
    with suppress(OSError):
        for path in _folder().glob(pattern):
            with suppress(OSError):  # another process may be trimming too
                status = path.stat()
                found.append((status.st_mtime_ns, path, status.st_size))
    return [(path, size) for _, path, size in sorted(found, reverse=True)]


def _folder() -> Path:
    return cache_folder() / "propagation"


def _limit_bytes() -> int:
    stated = os.environ.get(LIMIT_VARIABLE, "")
    return (int(stated) if stated.isdecimal() else _USUAL_LIMIT_MB) * 10**6
