"""Requests to a rig: one at a time, never repeated, and each reply checked against its request."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, Self

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ModbusIOException

from hil.endpoint import Endpoint, Serial, Tcp
from hil.registers.blocks import Block
from hil.registers.load import RegisterMap
from hil.registers.schema import BIT_TABLES, SINGLE_WRITES
from hil.registers.signal import Station
from hil.rig.trouble import LostContact, Refusal
from twin.errors import SettingError

_READS = {
    "coil": (1, "read_coils"),
    "discrete": (2, "read_discrete_inputs"),
    "holding": (3, "read_holding_registers"),
    "input": (4, "read_input_registers"),
}
_WRITES = {5: "write_coil", 6: "write_register", 15: "write_coils", 16: "write_registers"}
_REFUSED = 0x80
"""Added to the function code in an exception reply."""
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "device busy",
    10: "no path through the gateway",
    11: "no answer behind the gateway",
}


class Link:
    """Raises `LostContact` or `Refusal`. Unless `armed`, it is unable to write."""

    def __init__(self, endpoint: Endpoint, registers: RegisterMap, armed: bool) -> None:
        self.endpoint, self.armed = endpoint, armed
        self._safety = registers.safety
        self._serial = isinstance(endpoint, Serial)
        self._quiet_until = 0.0
        self._out_of_step = False
        self._clients: dict[Station, Any] = {}
        shared: dict[Endpoint, Any] = {}
        for signal in registers.signals:
            station = signal.station
            if self._serial and (station.host or station.port or not 1 <= station.unit <= 247):
                problem = "is on a serial line, so it needs a unit of 1 to 247, and no host or port"
                raise registers.file.locate(SettingError(signal.key, problem))
            place = self._place(station)
            if place not in shared:
                shared[place] = self._new(place)
            self._clients[station] = shared[place]
        if isinstance(endpoint, Serial):
            endpoint.try_opening()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for client in self._clients.values():
            client.close()

    def _place(self, station: Station) -> Endpoint:
        if isinstance(self.endpoint, Serial):
            return self.endpoint
        return Tcp(station.host or self.endpoint.host, station.port or self.endpoint.port)

    def read(self, block: Block) -> Sequence[int]:
        if self._out_of_step:
            # An RTU reply does not say which request it answers. One that outlasted the silence
            # would pass for this one's, so the first is thrown away and the line left to drain.
            self._read(block)
            self._out_of_step = False
            self._quiet_until = time.monotonic() + self._safety.quiet_s
        return self._read(block)

    def write(self, block: Block, words: Sequence[int]) -> None:
        """After `LostContact` the write may or may not have been carried out."""
        if not self.armed:
            raise RuntimeError("a write was attempted on a link that is not armed")
        function = block.signals[0].write_function
        values = list(map(bool, words)) if block.table == "coil" else list(words)
        send = getattr(self._clients[block.station], _WRITES[function])
        if function in SINGLE_WRITES:
            reply = self._ask(block, function, send, values[0])
            echoed = _contents(block, reply)[:1] == values
        else:
            reply = self._ask(block, function, send, values)
            echoed = reply.count == len(values)
        if reply.address != block.address or not echoed:
            raise self._lost(block, "the reply does not echo the write")

    def _new(self, place: Endpoint) -> Any:
        # pymodbus would resend a write with its old value; the next cycle sends the newest.
        options: dict[str, Any] = {"timeout": self._safety.timeout_s, "retries": 0}
        if isinstance(place, Serial):
            return ModbusSerialClient(place.device, **place.line, **options)
        return ModbusTcpClient(place.host, port=place.port, **options)

    def _read(self, block: Block) -> Sequence[int]:
        function, method = _READS[block.table]
        send = getattr(self._clients[block.station], method)
        reply = self._ask(block, function, send, count=block.count)
        words = _contents(block, reply)
        in_whole_bytes = 8 * math.ceil(block.count / 8)
        if len(words) != (in_whole_bytes if block.table in BIT_TABLES else block.count):
            raise self._lost(block, "the reply has the wrong length")
        return words

    def _ask(
        self, block: Block, function: int, send: Callable[..., Any], *values: Any, **count: int
    ) -> Any:
        if self._quiet_until:
            time.sleep(max(self._quiet_until - time.monotonic(), 0))
            self._quiet_until = 0.0
        try:
            reply = send(block.address, *values, **count, device_id=block.station.unit)
        except ModbusIOException:
            raise self._lost(block, f"no answer within {self._safety.timeout_s:g} s") from None
        except Exception:  # An unplugged adapter raises errors of several libraries.
            raise self._lost(block, f"no connection to {self._place(block.station)}") from None
        if reply.function_code == function | _REFUSED:
            code = reply.exception_code
            meaning = _EXCEPTIONS.get(code, "unknown")
            raise Refusal(f"{block}: function {function} was refused ({meaning}, code {code})")
        if reply.function_code != function:
            raise self._lost(block, "the reply belongs to another request")
        return reply

    def _lost(self, block: Block, problem: str) -> LostContact:
        if self._serial:
            self._quiet_until = time.monotonic() + self._safety.quiet_s
            self._out_of_step = True
        else:
            self._clients[block.station].close()
        return LostContact(f"{block}: {problem}")


def _contents(block: Block, reply: Any) -> Sequence[int]:
    words: Sequence[int] = reply.bits if block.table in BIT_TABLES else reply.registers
    return words
