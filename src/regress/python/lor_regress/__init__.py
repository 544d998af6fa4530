"""What `lor regress` does inside sby. `$LOR_REGRESS` names a JSON file with the request."""

from __future__ import annotations

import json
import os
from types import ModuleType


def attach(core: ModuleType) -> None:
    """Hooks the freshly loaded `sby_core`. sby has not read its arguments yet, so they are set here."""
    with open(os.environ.pop("LOR_REGRESS"), encoding="utf-8") as file:
        request = json.load(file)
    if "sby_files" in request:
        from . import listing

        listing.attach(core, request)
    else:
        from . import job

        job.Job(core, request).attach()
