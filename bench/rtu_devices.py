"""Concentrators on a pseudo-terminal that is paced like a wire at 115200 bit/s.

A reply is delivered when its last byte would arrive: after the request's own time on the wire, the silence, and the
reply's. Prints the port's path; then, for each line on standard input, the log since the line before, as JSON.
Units named on that line are dead from then on. With the word "noisy", one bit flips in every 50th reply.
"""
import json
import os
import random
import select
import sys
import time
import tty

CHARACTER_S = 10 / 115200
SILENCE_S = 0.00175
SPIN_S = 0.0003


def framed(body):
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return body + crc.to_bytes(2, "little")


BLOCKS = {unit: framed(bytes([unit, 4, 88]) + bytes([1] * 88)) for unit in range(1, 5)}
random.seed(1)
master, slave = os.openpty()
tty.setraw(slave)
print(os.ttyname(slave), flush=True)
log, dead, noisy, relay, replied_at = [], [], False, 0, 0

while True:
    readable, _, _ = select.select([master, sys.stdin], [], [])
    if sys.stdin in readable:
        line = sys.stdin.readline()
        if not line:
            break
        print(json.dumps(log), flush=True)
        log, dead, noisy = [], [int(word) for word in line.split() if word.isdigit()], "noisy" in line
        continue
    arrived_at = time.monotonic()
    request = os.read(master, 256)
    unit, function = request[0], request[1]
    log.append({"at": 1000 * arrived_at, "function": function, "silenceMs": 1000 * (arrived_at - replied_at)})
    if unit in dead:
        continue
    if function == 5:
        relay, reply = int(request[4] == 0xFF), request
    elif function == 1:
        reply = framed(bytes([unit, 1, 1, relay]))
    else:
        reply = BLOCKS[unit] if request[5] == 44 else framed(bytes([unit, 4, 2, 0, 2]))
    if noisy and len(log) % 50 == 0:
        reply = bytearray(reply)
        reply[random.randrange(len(reply))] ^= 1 << random.randrange(8)
    due = arrived_at + (len(request) + len(reply)) * CHARACTER_S + SILENCE_S
    time.sleep(max(0, due - SPIN_S - time.monotonic()))
    while time.monotonic() < due:
        pass
    replied_at = time.monotonic()
    os.write(master, reply)
