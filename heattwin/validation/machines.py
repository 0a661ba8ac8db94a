"""The built-in machines, as the sources' checks set them up."""

from collections.abc import Mapping
from typing import TypeVar

from scenarios.load import load_scenario

Solver = TypeVar("Solver")


def built_in_machine(name: str, kind: type[Solver], settings: Mapping[str, object]) -> Solver:
    """The solver of a built-in scenario. The keys of `settings` are those within `[heat_pump]`."""
    scenario, _ = load_scenario(name, {f"heat_pump.{k}": v for k, v in settings.items()})
    machine = scenario.heat_pump.machine()
    assert isinstance(machine, kind)
    return machine
