"""The lor engine for sby. `lor sby-plugin uninstall`, or deleting this folder, removes it.

`lor sby-plugin install` writes this file as `sby_core/__init__.py`, beside sby's `sby_core.py`.
Python prefers the package, which runs sby's own file unchanged and then adds the engine.
"""


def _load_sby_with_lor() -> None:
    import importlib
    import os
    import sys
    from importlib.machinery import SourceFileLoader

    folder = os.path.dirname(os.path.abspath(__file__))
    core = sys.modules[__name__]
    core.__file__ = folder + ".py"
    SourceFileLoader(__name__, core.__file__).exec_module(core)
    try:
        with open(os.path.join(folder, "lor_path"), "rb") as file:
            installed = os.fsdecode(file.read())
        lor = os.environ.get("LOR") or (installed if os.path.exists(installed) else "lor")
        importlib.import_module(".lor_sby.hook", __name__).attach(core, lor)
    except Exception as error:  # noqa: BLE001 - sby's other engines must work whatever is wrong with ours.
        print(f"lor: the plugin is damaged ({error}). Run `lor sby-plugin install` again.", file=sys.stderr)


_load_sby_with_lor()
