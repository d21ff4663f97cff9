"""Plays a till, checks each answer against the specification, and prints the replies to C8.

usage: pyserial_till.py PORT whole|bytewise|reopening INTKEY SHAKEY
"""

import re
import sys
import time

import serial

import specification

PORT, STYLE = sys.argv[1:3]
INTKEY, SHAKEY = map(bytes.fromhex, sys.argv[3:5])

SERIAL = "SDC999123456"
SUCCESS = "P000"
SYN = b"\x16"

# What the PHP driver kamaroly/Sdc puts on the line. It has one fixed SEQ for each command.
SALE = (
    "NS01012345,100600570,11/05/2016 12:35:20,23,"
    "0.00,18.00,0.00,0.00,11.00,12.00,0.00,0.00,0.00,1.83,0.00,0.00"
)
IDENTITY = bytes.fromhex("01 24 20 E5 05 30 31 32 3E 03")
STATUS = bytes.fromhex("01 24 24 E7 05 30 31 33 34 03")
RECEIPT = bytes.fromhex("01 8E 23 C6") + SALE.encode() + bytes.fromhex("05 31 35 3A 3A 03")
RESPONSE = bytes.fromhex("01 26 21 C8 32 33 05 30 31 37 39 03")
COUNTERS = bytes.fromhex("01 24 27 C9 05 30 31 31 39 03")
JOURNAL = bytes.fromhex("01 29 20 EE 42 53 48 4F 50 05 30 32 3B 38 03")

# Receipts that fill the signed fields which that one leaves empty.
LATER = [
    "NSABC01012345,100600570,05/06/2012 21:34:55,24,"
    "0.00,18.00,0.00,0.00,1000.00,5340.00,7.00,8.00,0.00,814.58,0.00,0.00,987654321",
    "NRABC01012345,100600570,05/06/2012 21:40:00,25,"
    "0.00,18.00,0.00,0.00,0.00,36139.50,0.00,0.00,0.00,5512.81,0.00,0.00",
    "CRABC01012345,100600570,05/06/2012 21:41:00,26,"
    "0.00,18.00,0.00,0.00,0.00,36139.50,0.00,0.00,0.00,5512.81,0.00,0.00",
]

port = serial.Serial(PORT, 9600, timeout=5)


def ask(request):
    if STYLE == "reopening":
        port.close()
        port.open()
    if STYLE == "bytewise":
        for byte in request:
            port.write(bytes([byte]))
            time.sleep(0.001)
    else:
        port.write(request)
    data, status = specification.unpack(port.read_until(b"\x03").lstrip(SYN), request)
    assert status == SUCCESS, (request, status)
    return data


def play_real_driver():
    assert ask(IDENTITY) == SERIAL
    assert ask(STATUS).split(",")[0] == SERIAL
    assert ask(RECEIPT) == "P00"
    response = ask(RESPONSE)
    assert re.fullmatch(rf"{SERIAL},1,1,NS,[\d/]{{10}} [\d:]{{8}},\w{{16}},\w{{26}}", response)
    assert ask(COUNTERS).split(",") == response.split(",")[1:5]
    assert ask(JOURNAL) == "P"
    assert ask(specification.pack(0x21, 0xEE, "ETHANK YOU")) == "P"
    return response


def register(receipt):
    assert ask(specification.pack(0x30, 0xC6, receipt)) == "P00"
    return ask(specification.pack(0x31, 0xC8, receipt.split(",")[3]))


def check_seals(receipts, responses):
    # E7 numbers the daily report that is still open; the internal data counts the closed ones.
    daily_reports = int(ask(STATUS).split(",")[3]) - 1
    taxes = {"NS": 0, "NR": 0, "CR": 0}
    for total, (receipt, response) in enumerate(zip(receipts, responses), start=1):
        taxes[receipt[:2]] += specification.tax_of(receipt)
        assert response.split(",")[5:] == [
            specification.signature(SHAKEY, receipt, response),
            specification.internal_data(INTKEY, taxes["NS"], taxes["NR"], daily_reports, total),
        ], response


responses = [play_real_driver(), *map(register, LATER)]
check_seals([SALE, *LATER], responses)
print("\n".join(responses))
