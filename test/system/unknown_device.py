"""Devices that the editor's tools must find out about. Each prints a line of JSON when ready, and for each request.

registers PORT          pymodbus on loopback, as unit 7. Reads lines of JSON: [[table, address, type, order, value], ...]
serial BAUD STOP MANNER a device on a pseudo-terminal, as unit 3. MANNER is rtu, ascii, garbage or chatter
"""
import asyncio
import json
import os
import select
import sys
import termios
import tty

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusTcpServer
from pymodbus.transaction import ModbusSocketFramer
from pymodbus.utilities import computeCRC, computeLRC


def tell(**news):
    print(json.dumps(news), flush=True)


class Unit(ModbusSlaveContext):
    def validate(self, fc_as_hex, address, count=1):
        tell(code=fc_as_hex, address=address, count=count)
        return super().validate(fc_as_hex, address, count)


async def registers(port):
    holding = ModbusSparseDataBlock({address: 0 for address in [*range(0, 40), *range(57, 90)]})
    inputs = ModbusSparseDataBlock({address: 0 for address in range(321, 1000)})
    context = ModbusServerContext(slaves={7: Unit(hr=holding, ir=inputs, zero_mode=True)}, single=False)
    server = ModbusTcpServer(context, ModbusSocketFramer, address=("127.0.0.1", int(port)), allow_reuse_address=True)
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    tell(ready=True)
    while line := await asyncio.to_thread(sys.stdin.readline):
        for table, address, kind, order, value in json.loads(line):
            builder = BinaryPayloadBuilder(
                byteorder=Endian.Little if order in ("BADC", "DCBA") else Endian.Big,
                wordorder=Endian.Little if order in ("CDAB", "DCBA") else Endian.Big,
            )
            getattr(builder, f"add_{kind[-2:]}bit_{kind[:-2]}")(value)
            (holding if table == "holding" else inputs).setValues(address, builder.to_registers())
        tell(stored=True)
    serving.cancel()


def reply_to(request, manner):
    body = bytes([3, 3, 2, 0x12, 0x34])
    if manner == "garbage":
        return b"\xf8\x80\x78\xfe\x00\xe0"
    if manner == "ascii" and request.startswith(b":0303"):
        return b":%s%02X\r\n" % (body.hex().upper().encode(), computeLRC(body))
    if manner == "rtu" and request[:2] == body[:2] and computeCRC(request[:-2]).to_bytes(2, "big") == request[-2:]:
        return body + computeCRC(body).to_bytes(2, "big")
    return b""


def serial(baud, stop_bits, manner):
    """A pseudo-terminal passes bytes at any speed, so the device looks at the port's settings. Parity is not kept there."""
    master, slave = os.openpty()
    tty.setraw(slave)
    tell(ready=True, path=os.ttyname(slave))
    while True:
        if not select.select([master], [], [], 0.2)[0]:
            if manner == "chatter":
                os.write(master, bytes.fromhex("010300000001840A"))
            continue
        request = os.read(master, 256)
        _, _, flags, _, speed, *_ = termios.tcgetattr(slave)
        tell(request=request.hex())
        if speed == getattr(termios, f"B{baud}") and bool(flags & termios.CSTOPB) == (stop_bits == "2"):
            os.write(master, reply_to(request, manner))


if sys.argv[1] == "registers":
    asyncio.run(registers(*sys.argv[2:]))
else:
    serial(*sys.argv[2:])
