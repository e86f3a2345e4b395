"""The two kinds of NumPy array that annotations name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = NDArray[np.uint32]
"""An array of type numbers or of packed pixel values."""
