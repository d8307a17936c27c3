"""A meter with holes in its address space and an identity, made with Modbus code that is not ours.

Arguments: the framing, and a TCP port of loopback.
"""
import asyncio
import struct
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.device import ModbusDeviceIdentification
from pymodbus.server.async_io import ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer

FRAMERS = {"modbus-tcp": ModbusSocketFramer, "modbus-rtu": ModbusRtuFramer}


def word(form, *values):
    return struct.unpack(">H", struct.pack(form, *values))[0]


REGISTERS = {0: word(">e", -12.5), 1: 0, 2: word(">bB", -7, 200), 10: 2305, 11: 0, 12: word(">h", -1), 20: 0x1234}
# Too long for one reply.
IDENTITY = {0: "Acme", 1: "PM-1", 2: "2.1", 3: "u" * 150, 4: "n" * 150, 0x80: "private"}


async def serve(framing, port):
    unit = ModbusSlaveContext(hr=ModbusSparseDataBlock(REGISTERS), zero_mode=True)
    server = ModbusTcpServer(
        ModbusServerContext(slaves={1: unit}, single=False),
        FRAMERS[framing],
        identity=ModbusDeviceIdentification(info=IDENTITY),
        address=("127.0.0.1", int(port)),
    )
    print("ready", flush=True)
    await server.serve_forever()


asyncio.run(serve(*sys.argv[1:]))
