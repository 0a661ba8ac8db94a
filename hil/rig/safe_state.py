"""Bringing a rig to its map's safe state, and making sure that it got there."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hil.registers.blocks import read_blocks
from hil.registers.load import RegisterMap
from hil.registers.names import COMPRESSOR, HEATERS
from hil.registers.schema import Output
from hil.registers.signal import Signal, Station
from hil.rig.bus import Bus
from hil.rig.outputs import safe_raw
from hil.rig.sensors import AT_REST, Sensor
from hil.rig.trouble import Disturbance, LostContact

_RETRY_S = 0.1


class SafeState:
    """The heartbeat is not fed meanwhile, so the rig's own watchdog acts where this fails."""

    def __init__(self, registers: RegisterMap, bus: Bus, report: Callable[[str], None]) -> None:
        self._bus, self._report, self._stop_s = bus, report, registers.safety.stop_s
        self._speed = Sensor(registers.read["speed"])
        self._compressor = [registers.write[name] for name in COMPRESSOR if name in registers.write]
        others = [
            signal
            for signal in registers.write.values()
            if signal not in self._compressor and safe_raw(signal) is not None
        ]
        self._at_once = [signal for signal in others if signal.keys.safe_after_s is None]
        self._later = sorted(
            (signal for signal in others if signal not in self._at_once),
            key=lambda signal: signal.keys.safe_after_s or 0.0,
        )
        self._silent: dict[Station, str] = {}
        self._news: str | None = None
        self.stood_at: float | None = None
        """When the compressor was first seen at rest."""

    def reach(self, reason: str) -> str | None:
        """Gives None once the rig has confirmed it, or else what is still unconfirmed.

        The stop goes first, before even `reason` is reported. Outputs with `safe_after_s`, such as
        pumps, stay as they are unless the compressor stands and the heaters are known to be safe.
        """
        self._news = reason
        problems = self._insist(self._compressor + self._at_once)
        if self.stood_at is not None and not any(signal.name in HEATERS for signal in problems):
            problems |= self._follow_up(self.stood_at)
        return next(iter(problems.values()), None)

    def _follow_up(self, stood_at: float) -> dict[Signal[Output], str]:
        problems: dict[Signal[Output], str] = {}
        for signal in self._later:
            wait_s = stood_at + (signal.keys.safe_after_s or 0.0) - time.monotonic()
            if wait_s >= 1:
                self._say(f"the compressor stands; {signal.key} follows in {wait_s:.0f} s")
            time.sleep(max(wait_s, 0))
            problems |= self._insist([signal])
        return problems

    def _insist(self, outputs: list[Signal[Output]]) -> dict[Signal[Output], str]:
        """Write until all is confirmed or `stop_s` is over; gives what is wrong with the rest."""
        give_up_at, pending = time.monotonic() + self._stop_s, outputs
        while True:
            self._silent = {}
            refusals = {signal: self._write(signal) for signal in pending}
            if self._news:
                self._say(self._news)
                self._news = None
            problems = {signal: refusals.get(signal) or self._confirm(signal) for signal in outputs}
            if self.stood_at is None:
                stop_problem = next(filter(None, map(problems.get, self._compressor)), None)
                if stop_problem := stop_problem or self._turning():
                    problems |= dict.fromkeys(self._compressor, stop_problem)
                else:
                    self.stood_at = time.monotonic()
            pending = [signal for signal in outputs if problems[signal]]
            if not pending or time.monotonic() > give_up_at:
                return {signal: problem for signal, problem in problems.items() if problem}
            time.sleep(_RETRY_S)

    def _say(self, text: str) -> None:
        with suppress(Exception):  # A full disk or a closed terminal must not hinder a stop.
            self._report(text)

    def _write(self, signal: Signal[Output]) -> str | None:
        if signal.keys.eeprom:  # It is written only if it differs, so an old reading will not do.
            self._bus.raws.pop(signal, None)
            self._read(signal)
        raws = {signal: safe_raw(signal) or 0}
        return self._try(signal.station, lambda: self._bus.write(raws, to_safety=True))

    def _read(self, signal: Signal[Any]) -> str | None:
        return self._try(signal.station, lambda: self._bus.read(read_blocks([signal])))

    def _confirm(self, signal: Signal[Output]) -> str | None:
        if not signal.keys.read_back:
            return None
        problem = self._read(signal)
        if problem or self._bus.holds(signal, safe_raw(signal) or 0):
            return problem
        return f"{signal.key} reads back as {signal.value(self._bus.raws[signal]):g}"

    def _turning(self) -> str | None:
        signal = self._speed.signal
        if problem := self._read(signal):
            return problem
        if self._speed.is_faulty(raw := self._bus.raws[signal]):
            return "read.speed reports a sensor fault"
        return None if abs(value := signal.value(raw)) < AT_REST else f"read.speed is {value:g}"

    def _try(self, station: Station, act: Callable[[], object]) -> str | None:
        """A silent device costs each round one time-out, and does not keep the others waiting."""
        if station in self._silent:
            return self._silent[station]
        try:
            act()
        except Disturbance as error:
            if isinstance(error, LostContact):
                self._silent[station] = str(error)
            return str(error)
        return None
