"""NumPy on demand, and the two kinds of array that annotations name.

NumPy takes longer to import than most pictures take to read. So the modules that `Image.open` needs
take `np` from here, and NumPy is imported only if one of them uses it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Array", "Numbers", "np"]

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[Any]
    Numbers = NDArray[np.uint32]
    """An array of type numbers or of packed pixel values."""
else:

    class _NumpyOnDemand:
        def __getattr__(self, name: str) -> Any:
            value = vars(self)[name] = getattr(import_module("numpy"), name)
            return value

    np, Array, Numbers = _NumpyOnDemand(), Any, Any
