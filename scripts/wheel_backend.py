"""pip's build backend for lor: maturin's, with the libclang from PyPI for bindgen."""

from __future__ import annotations

import os
import shlex
import subprocess
from importlib.metadata import distribution
from typing import Any

import maturin


def __getattr__(hook: str) -> Any:
    return getattr(maturin, hook)


def build_wheel(*args: Any, **keywords: Any) -> Any:
    """That libclang comes without `stddef.h` and its like, so the C compiler lends its own."""
    if "LIBCLANG_PATH" not in os.environ:
        compiler = shlex.split(os.environ.get("CC", "cc"))
        headers = subprocess.check_output([*compiler, "-print-file-name=include"], text=True).strip()
        arguments = os.environ.get("BINDGEN_EXTRA_CLANG_ARGS", "")
        os.environ["BINDGEN_EXTRA_CLANG_ARGS"] = f"{arguments} -idirafter {shlex.quote(headers)}"
        os.environ["LIBCLANG_PATH"] = str(distribution("libclang").locate_file("clang/native"))
    return maturin.build_wheel(*args, **keywords)


os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
