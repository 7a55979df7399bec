"""Starting kernels side by side."""

from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


def start_patiently(start: Callable[[], _Result]) -> _Result:
    """Call something that starts a kernel, and try once more if the kernel dies at birth.

    Jupyter picks free ports before the kernel binds them, so another kernel can get in first.
    """
    try:
        return start()
    except RuntimeError as error:
        if "before replying to kernel_info" not in str(error):
            raise
        return start()
