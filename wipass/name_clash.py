"""Our packages have plain top-level names, and a user's file of the same name hides one. This says which."""

from functools import cache
from importlib import import_module, util
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent


def _in_the_way(package: str) -> str | None:
    try:
        spec = util.find_spec(package)
    except ValueError:  # a loaded module that came from no file
        return f"the loaded module {package}"
    if spec is None or (spec.origin and Path(spec.origin).resolve() == ROOT / package / "__init__.py"):
        return None
    return spec.origin or f"the folder {package}"


@cache
def errors_module() -> ModuleType:
    """Where InputError is defined, even if `system_model` itself is hidden."""
    if _in_the_way("system_model") is None:
        return import_module("system_model.errors")
    spec = util.spec_from_file_location("wipass.errors", ROOT / "system_model" / "errors.py")
    assert spec is not None and spec.loader is not None
    module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def require_ours(*packages: str) -> None:
    """Called before the import, which would run the user's file."""
    for package in packages:
        if hiding := _in_the_way(package):
            raise errors_module().InputError(
                f"{hiding}: hides wipass's own package {package}; rename it, or use the wipass command instead"
            )
