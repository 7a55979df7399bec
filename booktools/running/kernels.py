"""Starting kernels side by side, on this copy of the book."""

import os
from collections.abc import Callable
from typing import TypeVar

from traitlets.config import Config

from booktools import sources

_Result = TypeVar("_Result")


def use_this_copy() -> None:
    """Make the kernels started from here import this copy's hetlib, whichever is installed."""
    others = os.environ.get("PYTHONPATH")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(sources.ROOT), others]))


def private_sockets(folder: str) -> Config:
    """Return settings that keep a kernel's sockets in a folder, where the system allows it."""
    settings = {"transport": "ipc", "ip": os.path.join(folder, "kernel")}
    return Config({"KernelManager": settings} if os.name == "posix" else {})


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
