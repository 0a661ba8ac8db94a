"""Timing a whole heattwin command, as a user would start it."""

import resource
import subprocess
import sys
import time
from typing import NamedTuple


class Timing(NamedTuple):
    wall_s: float
    cpu_s: float
    """That of its workers included."""


def timed_command(*arguments: str) -> Timing:
    began_s, used_s = time.perf_counter(), _children_cpu_s()
    subprocess.run([sys.executable, "-m", "heattwin", *arguments], check=True, capture_output=True)
    return Timing(time.perf_counter() - began_s, _children_cpu_s() - used_s)


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
