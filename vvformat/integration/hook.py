"""Registers vvformat with Pillow as soon as a program imports Pillow.

`vvsetup python` copies this module to an environment, where Python imports it at every start. So it
imports only `sys`, and does no harm if vvformat has been uninstalled since.
"""

import sys

TYPE_CHECKING = False  # Importing this from `typing` would slow every start.
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType


def _register() -> None:
    try:
        import vvformat  # noqa: F401
    except ModuleNotFoundError as error:
        if error.name != "vvformat":
            raise


class _PillowWatcher:
    """Stands first among the finders of modules, until `PIL.Image` has been imported."""

    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name != "PIL.Image":
            return None
        others = (each for each in sys.meta_path if each is not self and hasattr(each, "find_spec"))
        spec = next(filter(None, (each.find_spec(name, path, target) for each in others)), None)
        if spec and spec.loader:
            spec.loader = _RegisteringLoader(spec.loader)  # type: ignore[assignment]
        return spec


class _RegisteringLoader:
    """Does all that the real loader does, and registers once the module has run."""

    def __init__(self, loader: object) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> object:
        return getattr(self._loader, name)

    def exec_module(self, module: "ModuleType") -> None:
        module.__loader__ = module.__spec__.loader = self._loader  # type: ignore[assignment, union-attr]
        self._loader.exec_module(module)  # type: ignore[attr-defined]
        sys.meta_path[:] = [each for each in sys.meta_path if not isinstance(each, _PillowWatcher)]
        _register()


if "PIL.Image" in sys.modules:
    _register()
else:
    sys.meta_path.insert(0, _PillowWatcher())
