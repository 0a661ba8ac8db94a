"""The performance map of a scenario's machine."""

import hashlib
from importlib.metadata import version

from scenarios.schema.heat_pump import HeatPump
from scenarios.schema.section import file_digests
from twin.cache import code_fingerprint
from twin.maps.performance import PerformanceMap
from twin.maps.store import cached_map
from twin.maps.tabulate import tabulate
from twin.progress import Progress, silent


def performance_map(heat_pump: HeatPump, progress: Progress = silent) -> PerformanceMap:
    """Cached under a hash of the table, its files, the solver's code and CoolProp's version."""
    modules = type(heat_pump).__module__, tabulate.__module__, cached_map.__module__
    shape = [heat_pump.model_dump_json(), version("CoolProp"), *map(code_fingerprint, modules)]
    digest = hashlib.sha256(repr(shape + file_digests(heat_pump, "heat_pump.")).encode())
    return cached_map(digest.hexdigest()[:32], lambda: tabulate(heat_pump.machine(), progress))
