"""Access to pandas and NumPy, neither of which the module needs."""

import importlib
import sys
from typing import Any


def import_pandas() -> Any:
    """The module pandas, or None if it is not installed."""
    try:
        return importlib.import_module("pandas")
    except ImportError:
        return None


def is_pandas(value: object, *classes: str) -> bool:
    """Whether the value is of one of these classes of pandas. This imports nothing."""
    return _is_instance(value, "pandas", classes)


def is_numpy(value: object, *classes: str) -> bool:
    """Whether the value is of one of these classes of NumPy. This imports nothing."""
    return _is_instance(value, "numpy", classes)


def is_marker(value: object, module: str, name: str) -> bool:
    """Whether the value is a marker such as `pandas.NA`. This imports nothing."""
    loaded = sys.modules.get(module)
    return loaded is not None and value is getattr(loaded, name)


def _is_instance(value: object, module: str, classes: tuple[str, ...]) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and any(isinstance(value, getattr(loaded, name)) for name in classes)
