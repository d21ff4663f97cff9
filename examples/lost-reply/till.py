"""solderless run sdc --fault drop:direction=out -- python3 till.py

A till that hears nothing cannot know whether its sale was registered. So it sends the very same
frame again: the SDC knows the sequence number, and repeats its reply without counting twice.
"""

import os
import sys
from datetime import datetime, timedelta, timezone

import serial

REGISTER, COUNTERS = 0xC6, 0xC9
ATTEMPTS = 4
KIGALI = timezone(timedelta(hours=2))


def checksum(body):
    return bytes(0x30 + int(digit, 16) for digit in f"{sum(body):04x}")


def exchange(port, sequence, command, data):
    body = bytes([0x24 + len(data), sequence, command]) + data.encode() + b"\x05"
    for _ in range(ATTEMPTS):
        port.write(b"\x01" + body + checksum(body) + b"\x03")
        reply = port.read_until(b"\x03").rpartition(b"\x01")[2]
        if reply[1:3] == body[1:3] and reply[-5:-1] == checksum(reply[:-5]):
            answer, _, status = reply[3:-6].decode().partition("\x04")
            if not status.startswith("P"):
                sys.exit(f"till: the SDC refused with {status[:3]}")
            return answer
        print("till: no reply, so the same frame goes again")
    sys.exit("till: the SDC does not answer")


with serial.Serial(os.environ["SOLDERLESS_PTY"], 9600, timeout=1) as port:
    now = datetime.now(KIGALI).strftime("%d/%m/%Y %H:%M:%S")
    rates, amounts, taxes = "0.00,18.00,0.00,0.00", "0.00,118.00,0.00,0.00", "0.00,18.00,0.00,0.00"
    exchange(port, 0x20, REGISTER, f"NSAAA01000001,123456789,{now},1,{rates},{amounts},{taxes}")
    total = exchange(port, 0x21, COUNTERS, "1").split(",")[1]
    print(f"till: receipts counted: {total}")
