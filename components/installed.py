"""Makes `core` another name for `screenline.core` in an installed copy, so that it is loaded once.

The pages and commands import `core`, as they must in a checkout. A program imports `screenline.core`. If each name
loaded the files for itself, the program could not catch the commands' errors.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType


class CoreAlias(MetaPathFinder, Loader):
    """Answers an import of `core`, or of any module in it, with the module of `screenline.core`."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname.partition(".")[0] == "core" else None

    def exec_module(self, module: ModuleType) -> None:
        import_module(f"screenline.{module.__name__}")
        # Name all that came with it. Importing one later would hide a function that has its module's name.
        for name, loaded in sys.modules.copy().items():
            if name.split(".")[:2] == ["screenline", "core"]:
                sys.modules[name.removeprefix("screenline.")] = loaded


def share_core() -> None:
    if "core" not in sys.modules:
        sys.meta_path.insert(0, CoreAlias())
