"""A ZIP file of one JSON document and the arrays that it refers to."""

import io
import json
import math
import os
import secrets
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from varx_ridge._checks import require_memory
from varx_ridge._types import File
from varx_ridge.errors import FileFormatError, InputError

FORMAT, VERSION = "varx_ridge", 6
_MANIFEST = "manifest.json"
_JSON_COST = 3  # floats of memory that a byte of JSON may come to


def write_archive(target: File, content: object, arrays: list[np.ndarray]) -> None:
    """Write beside a path and rename, so a failure leaves the old file whole."""
    manifest = json.dumps(
        {"format": FORMAT, "version": VERSION, "content": content}, allow_nan=False
    )
    if not isinstance(target, str | os.PathLike):
        require_binary(target)
        _write(target, manifest, arrays)
        return
    path = Path(target)
    if not path.parent.is_dir():
        raise FileNotFoundError(
            f"There is no folder {path.parent} to save {path.name} in."
        )
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            _write(file, manifest, arrays)
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def require_binary(file: object) -> None:
    is_file = hasattr(file, "read") or hasattr(file, "write")
    if isinstance(file, io.TextIOBase) or not is_file:
        raise InputError("Give a path, or a file opened in binary mode: 'wb' or 'rb'.")


def _write(file: IO[bytes], manifest: str, arrays: list[np.ndarray]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, manifest)
        for number, array in enumerate(arrays):
            with archive.open(f"{number}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, array, (1, 0), allow_pickle=False)
    file.flush()


def read_archive(path: Path | IO[bytes]) -> tuple[int, object, list[np.ndarray]]:
    """The format's version, the content and its arrays."""
    with zipfile.ZipFile(path) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        cost = size / 8 + _JSON_COST * archive.getinfo(_MANIFEST).file_size
        require_memory(
            cost, f"Unpacking {path}", "Check that it is the file you meant."
        )
        manifest = json.loads(_read(archive, _MANIFEST))
        if manifest["format"] != FORMAT or not isinstance(manifest["version"], int):
            raise ValueError("it is of another kind")
        if manifest["version"] > VERSION:
            raise FileFormatError(
                f"{path} has format {manifest['version']}, from a newer release; this "
                f"one reads up to {VERSION}. Upgrade varx_ridge."
            )
        count = len(archive.namelist()) - 1
        arrays = [_array(_read(archive, f"{n}.npy")) for n in range(count)]
        return manifest["version"], manifest["content"], arrays


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} has an unknown compression")
    # Asking for the stated size keeps an entry that lies about it from inflating.
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _array(content: bytes) -> np.ndarray:
    """Unlike np.load, this allocates only what the bytes hold."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.kind not in "fiub":
        raise ValueError(f"it holds an array of {dtype}")
    flat = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C").copy(order="K")
