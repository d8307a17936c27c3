"""Modbus code that is not ours, for the system tests.

serve FRAMING PLACE   a server on a TCP port of loopback, or on a serial port
encode                reads [[type, order, value], ...] as JSON, and prints the registers of each
"""
import asyncio
import json
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer, ModbusSocketFramer

FRAMERS = {"modbus-tcp": ModbusSocketFramer, "modbus-rtu": ModbusRtuFramer, "modbus-ascii": ModbusAsciiFramer}
# Byte order within a register, then the order of the registers.
ORDERS = {
    "ABCD": (Endian.Big, Endian.Big),
    "CDAB": (Endian.Big, Endian.Little),
    "BADC": (Endian.Little, Endian.Big),
    "DCBA": (Endian.Little, Endian.Little),
}


async def serve(framing, place):
    size = 9000
    unit = ModbusSlaveContext(
        co=ModbusSequentialDataBlock(0, [False] * size),
        di=ModbusSequentialDataBlock(0, [address % 3 == 0 for address in range(size)]),
        hr=ModbusSequentialDataBlock(0, [0] * size),
        ir=ModbusSequentialDataBlock(0, list(range(size))),
        zero_mode=True,
    )
    context = ModbusServerContext(slaves={7: unit}, single=False)
    if place.isdigit():
        server = ModbusTcpServer(context, FRAMERS[framing], address=("127.0.0.1", int(place)), allow_reuse_address=True)
    else:
        server = ModbusSerialServer(context, FRAMERS[framing], port=place, baudrate=115200)
        await server.start()
    print("ready", flush=True)
    await server.serve_forever()


def registers_of(kind, order, value):
    byteorder, wordorder = ORDERS[order]
    builder = BinaryPayloadBuilder(byteorder=byteorder, wordorder=wordorder)
    name, bits = kind[:-2], kind[-2:]
    getattr(builder, f"add_{bits}bit_{name}")(float(value) if name == "float" else int(value))
    return builder.to_registers()


if sys.argv[1] == "serve":
    asyncio.run(serve(*sys.argv[2:]))
else:
    print(json.dumps([registers_of(*case) for case in json.load(sys.stdin)]))
