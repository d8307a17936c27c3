"""pymodbus as the master, for the tests of the server.

FRAMING TRANSPORT PLACE CLIENTS   each client uses every function on the unit 1 + its number, and the results are printed
"""
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from pymodbus.client import ModbusSerialClient, ModbusTcpClient, ModbusUdpClient
from pymodbus.register_read_message import ReadWriteMultipleRegistersRequest
from pymodbus.register_write_message import MaskWriteRegisterRequest
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer, ModbusSocketFramer

FRAMERS = {"modbus-tcp": ModbusSocketFramer, "modbus-rtu": ModbusRtuFramer, "modbus-ascii": ModbusAsciiFramer}
framing, transport, place, clients = sys.argv[1:]
all_connected = threading.Barrier(int(clients))


def connect():
    # With ASCII on a socket, pymodbus waits out its timeout after function 22, as it does not know that reply's length.
    options = {"framer": FRAMERS[framing], "timeout": 2 if (framing, transport) == ("modbus-ascii", "tcp") else 10}
    if transport == "serial":
        client = ModbusSerialClient(port=place, baudrate=115200, **options)
    else:
        client = (ModbusTcpClient if transport == "tcp" else ModbusUdpClient)("127.0.0.1", port=int(place), **options)
    assert client.connect()
    return client


def use(unit):
    client = connect()
    all_connected.wait()
    writes = [
        client.write_coils(0, [True, False, False], slave=unit),
        client.write_coil(2, True, slave=unit),
        client.write_registers(0, [0x12, 0, 0], slave=unit),
        client.write_register(1, unit, slave=unit),
        client.execute(MaskWriteRegisterRequest(0, 0xF2, 0x25, unit=unit)),
    ]
    both = ReadWriteMultipleRegistersRequest(read_address=0, read_count=3, write_address=2, write_registers=[9], unit=unit)
    return {
        "failed": [str(reply) for reply in writes if reply.isError()],
        "both": client.execute(both).registers,
        "coils": client.read_coils(0, 3, slave=unit).bits[:3],
        "discrete": client.read_discrete_inputs(0, 1, slave=unit).bits[:1],
        "holding": client.read_holding_registers(0, 3, slave=unit).registers,
        "input": client.read_input_registers(0, 2, slave=unit).registers,
        "exception": client.read_holding_registers(99, 1, slave=unit).exception_code,
    }


with ThreadPoolExecutor(int(clients)) as pool:
    print(json.dumps(list(pool.map(use, range(1, int(clients) + 1)))))
