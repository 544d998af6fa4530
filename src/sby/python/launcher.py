"""What `lor sby` puts on PYTHONPATH as `sitecustomize`: it hooks sby as sby loads.

sby may put its own folder first on `sys.path`, so a module of ours cannot simply shadow one of
its modules. An import hook works wherever they are.
"""

from __future__ import annotations

import atexit
import importlib.util
import os
import shutil
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

SCRATCH = os.path.dirname(os.path.abspath(__file__))


class HookingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        from lor_sby import hook

        # The jobs of a regression share the folder.
        in_regression = "LOR_REGRESS" in os.environ
        if not in_regression:
            atexit.register(shutil.rmtree, SCRATCH, ignore_errors=True)
        hide_from_children()
        super().exec_module(module)
        hook.attach(module, os.environ["LOR"])
        if in_regression:
            importlib.import_module("lor_regress").attach(module)


class CoreFinder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Finds sby's own `sby_core.py`, passing over a plugin that may be of another version."""
        if name != "sby_core":
            return None
        for folder in sys.path:
            file = os.path.abspath(os.path.join(folder, "sby_core.py"))
            if os.path.isfile(file):
                return importlib.util.spec_from_file_location(name, file, loader=HookingLoader(name, file))
        return None


def hide_from_children() -> None:
    entries = os.environ.pop("PYTHONPATH", "").split(os.pathsep)
    others = [entry for entry in entries if entry != SCRATCH]
    if others:
        os.environ["PYTHONPATH"] = os.pathsep.join(others)


def run_shadowed_sitecustomize() -> None:
    spec = PathFinder.find_spec("sitecustomize", [folder for folder in sys.path if folder != SCRATCH])
    if spec and spec.loader:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


sys.meta_path.insert(0, CoreFinder())
run_shadowed_sitecustomize()
