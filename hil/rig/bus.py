"""A register map over a link: reading all of it, and writing raw values that are read back."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from hil.registers.blocks import Block, read_blocks, write_blocks
from hil.registers.load import RegisterMap
from hil.registers.schema import Output
from hil.registers.signal import Signal, Station
from hil.rig.ledger import Ledger
from hil.rig.link import Link
from hil.rig.sensors import Raws
from hil.rig.trouble import Trip, WrongReadBack

_NOT_SETPOINTS = ("heartbeat", "step_s")
"""A device may clear these once it has seen them."""
_FLOAT_TOLERANCE = 1e-4

# A stop goes first, so that no other device can hold it up, and a start last, after its speed. The
# heartbeat follows the other outputs: before them, it would revive what a killed run left there.
_OTHERS = "all others"
_ORDER_AT_REST = ("run", "speed", _OTHERS, "heartbeat", "step_s")
_ORDER_RUNNING = (_OTHERS, "heartbeat", "speed", "run", "step_s")


class Bus:
    def __init__(
        self, registers: RegisterMap, link: Link, ledger: Ledger, report: Callable[[str], None]
    ) -> None:
        self._link, self._ledger, self._report = link, ledger, report
        self.outputs = registers.write
        held = [s for s in registers.write.values() if s.keys.read_back and s.name != "step_s"]
        self.read_plan = read_blocks([*registers.inputs, *held])
        self._checked = [signal for signal in held if signal.name not in _NOT_SETPOINTS]
        self._write_plans: dict[tuple[tuple[Signal[Output], ...], bool], list[Block]] = {}
        self.raws: dict[Signal[Any], float] = {}
        """The last reading of every signal."""
        self._expected: dict[Signal[Output], float] = {}
        self._unanswered: dict[Signal[Output], float] = {}
        self._shared_words: dict[tuple[Station, int], int] = {}
        """Registers that hold bits, so that writing one bit keeps the others."""
        self._spent: set[Signal[Output]] = set()

    def read(self, blocks: Iterable[Block] | None = None) -> Raws:
        raws = self.raws
        for block in self.read_plan if blocks is None else blocks:
            words = self._link.read(block)
            for signal in block.signals:
                at = signal.address - block.address
                raws[signal] = signal.raw(words, at)
                if signal.type == "bit":
                    self._shared_words[block.station, signal.address] = words[at]
        return raws

    def check_read_back(self) -> None:
        """Each output must hold its last write. One that got no answer may hold the one before."""
        raws, expected = self.raws, self._expected
        for signal in self._checked:
            if signal in expected and raws[signal] != expected[signal]:
                allowed = expected[signal], self._unanswered.get(signal, math.nan)
                if not any(self.holds(signal, raw) for raw in allowed):
                    raise WrongReadBack(
                        f"{signal.key} reads back as {signal.value(raws[signal]):g}, and was set "
                        f"to {signal.value(expected[signal]):g}"
                    )
                expected[signal] = raws[signal]

    def holds(self, signal: Signal[Output], raw: float) -> bool:
        """Whether the last reading of an output was `raw`."""
        tolerance = _FLOAT_TOLERANCE if signal.type == "float32" else 0.0
        return math.isclose(self.raws.get(signal, math.nan), raw, rel_tol=tolerance)

    def write(
        self, raws: dict[Signal[Output], float], at_rest: bool = False, to_safety: bool = False
    ) -> None:
        """Neighbours go in one request. `at_rest` says that they stop the compressor."""
        if (plan := self._write_plans.get(key := (tuple(raws), at_rest))) is None:
            order = _ORDER_AT_REST if at_rest else _ORDER_RUNNING
            plan = sorted(write_blocks(raws), key=lambda block: _turn(block, order))
            self._write_plans[key] = plan
        for block in plan:
            stored = next((signal for signal in block.signals if signal.keys.eeprom), None)
            if stored and not self._worth_wear(stored, block, raws, to_safety):
                continue
            self._unanswered.update((signal, raws[signal]) for signal in block.signals)
            self._link.write(block, self._words(block, raws))
            for signal in block.signals:
                self._expected[signal] = self._unanswered.pop(signal)

    def _words(self, block: Block, raws: Raws) -> Sequence[int]:
        words = [0] * block.count
        for signal in block.signals:
            at = signal.address - block.address
            if signal.type == "bit":
                place = block.station, signal.address
                (words[at],) = signal.words(raws[signal], self._shared_words[place])
                self._shared_words[place] = words[at]
            else:
                words[at : at + signal.count] = signal.words(raws[signal])
        return words

    def _worth_wear(
        self, signal: Signal[Output], block: Block, raws: Raws, to_safety: bool
    ) -> bool:
        """EEPROM is written on change only. The day's last write is kept for the safe state."""
        if all(self.holds(each, raws[each]) for each in block.signals):
            return False
        key = f"EEPROM, {block}"
        written, budget = self._ledger.in_last_day(key), signal.keys.writes_per_day
        if to_safety:
            with suppress(OSError):
                self._ledger.set(key, [*written, time.time()])
            return True
        if len(written) < budget - 1:
            self._ledger.set(key, [*written, time.time()])
            self._spent.discard(signal)
            return True
        problem = f"{signal.key} has used its {budget} EEPROM writes of the last 24 hours"
        if not signal.name.endswith("_setpoint_c"):  # An actuator that cannot be moved is a hazard.
            raise Trip("eeprom_budget", problem)
        if signal not in self._spent:
            self._spent.add(signal)
            self._report(f"{problem}, and keeps its value")
        return False


def _turn(block: Block, order: Sequence[str]) -> int:
    """A request goes when the weightiest of its signals must."""
    names = {signal.name for signal in block.signals}
    weightiest = next(
        (name for name in ("step_s", "run", "speed", "heartbeat") if name in names), _OTHERS
    )
    return order.index(weightiest)
