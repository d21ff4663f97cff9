"""Kills a running SDC again and again in a stream of receipts, and then audits what it kept.

usage: power_cuts.py SOLDERLESS IMAGE SD-FOLDER KILLS KEY INTKEY SHAKEY
"""

import itertools
import json
import random
import subprocess
import sys
import termios
import threading
import time
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import serial

import specification

SOLDERLESS, IMAGE = sys.argv[1:3]
SD_CARD = Path(sys.argv[3])
KILLS = int(sys.argv[4])
KEY, INTKEY, SHAKEY = map(bytes.fromhex, sys.argv[5:8])

LONGEST_FUSE_SECONDS = 0.06
PATIENCE_SECONDS = 30
Z_REPORTS = 0

fuses = random.Random(2)
labels = random.Random(3)
sequences = itertools.cycle(range(0x20, 0x80))
minutes = itertools.count()

sent = {}  # The data of each C6, by the till's receipt number.
acknowledged = set()
responses = {}  # The data of each reply to C8 that arrived.


@contextmanager
def running(attachment):
    """Each run starts later on one same day, so that no Z report falls due."""
    hour, minute = divmod(next(minutes), 60)
    clock = f"2026-03-02T{hour:02}:{minute:02}:00Z"
    command = [SOLDERLESS, "run", IMAGE, "--attach", attachment, "--clock", clock, "--json"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        try:
            ready = json.loads(process.stdout.readline())
            threading.Thread(target=process.stdout.read).start()
            yield process, ready["devices"][0]["ports"][0]["path"]
        finally:
            process.kill()


def ask(port, command, data):
    request = specification.pack(next(sequences), command, data)
    port.write(request)
    reply = port.read_until(b"\x03").lstrip(b"\x16")
    answer, status = specification.unpack(reply, request)
    assert status == "P000", (data, status)
    return answer


def register(port):
    number = len(sent) + 1
    sent[number] = (
        f"{labels.choice(['NS', 'NS', 'NR', 'CS'])}ABC01012345,123456789,02/03/2026 10:00:00,"
        f"{number},0.00,18.00,0.00,0.00,0.00,1184.00,0.00,0.00,0.00,180.61,0.00,0.00"
    )
    assert ask(port, 0xC6, sent[number]) == "P00"
    acknowledged.add(number)
    responses[number] = ask(port, 0xC8, str(number))


def stream_until_killed():
    with running("pty") as (process, path):
        with serial.Serial(path, 9600, timeout=PATIENCE_SECONDS) as port:
            register(port)
            threading.Timer(fuses.uniform(0, LONGEST_FUSE_SECONDS), process.kill).start()
            with suppress(OSError, termios.error):
                while True:
                    register(port)
        assert process.wait() == -9


def local_audit():
    with running(f"sd:{SD_CARD}"):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (files := list(SD_CARD.glob("*.bin"))):
            assert time.monotonic() < deadline, "no audit file appeared"
            time.sleep(0.05)
    return ElementTree.fromstring(specification.decrypt_audit(KEY, files[0].read_bytes()))


def check(report):
    kept = [int(receipt.findtext("cisreq/rrn")) for receipt in report.iter("rcpt")]
    assert kept == sorted(set(kept)), "a receipt is stored twice or out of order"
    assert acknowledged <= set(kept), f"lost: {sorted(acknowledged - set(kept))}"

    counters = {"N": 0, "C": 0}
    taxes = dict.fromkeys(["NS", "NR", "CS"], Decimal(0))
    for total, (number, stamp) in enumerate(zip(kept, report.iter("sdcres")), start=1):
        receipt, response = sent[number], specification.response_of(stamp)
        counters[receipt[0]] += 1
        taxes[receipt[:2]] += specification.tax_of(receipt)
        fields = response.split(",")
        assert fields[1:4] == [str(counters[receipt[0]]), str(total), receipt[:2]], response
        assert fields[5:] == [
            specification.signature(SHAKEY, receipt, response),
            specification.internal_data(INTKEY, taxes["NS"], taxes["NR"], Z_REPORTS, total),
        ], response
        assert responses.get(number, response) == response, response
    return len(kept)


for _ in range(KILLS):
    stream_until_killed()
print(json.dumps({"acknowledged": len(acknowledged), "kept": check(local_audit())}))
