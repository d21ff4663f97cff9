"""A QUANTUM's host, written from the specification, over 64-byte reports on a loopback port."""

import json
import os
import socket
import struct
import time

HANDSHAKE, MESSAGE = 0x86, 0x83
BROADCAST = b"\xff" * 4
REPORT_BYTES, FIRST_BYTES, LATER_BYTES = 64, 57, 59
PATIENCE_SECONDS = 30


class Quantum:
    def __init__(self, port):
        connection = socket.create_connection(("127.0.0.1", int(port)), PATIENCE_SECONDS)
        self.stream = connection.makefile("rwb")
        self.command_id = 0
        self.channel = BROADCAST
        nonce = os.urandom(8)
        answer = self.exchange(HANDSHAKE, nonce)
        assert len(answer) == 17 and answer[:8] == nonce, answer.hex()
        self.channel = answer[8:12]
        self.wait_until_unlocked()

    def ask(self, command, **fields):
        self.command_id += 1
        heading = {"Command": command, "CmdId": self.command_id}
        answer = json.loads(self.exchange(MESSAGE, json.dumps(heading | fields).encode()))
        assert heading.items() <= answer.items(), answer
        return answer

    def wait_until_unlocked(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self.ask("GetStatus")["PinOk"]:
            assert time.monotonic() < deadline, "nobody typed the PIN"
            time.sleep(0.05)

    def exchange(self, command, payload):
        self.write(struct.pack(">BH", command, len(payload)) + payload[:FIRST_BYTES])
        for sequence, start in enumerate(range(FIRST_BYTES, len(payload), LATER_BYTES)):
            self.write(bytes([sequence]) + payload[start : start + LATER_BYTES])
        self.stream.flush()

        first = self.read(command)
        length, answer, sequence = int.from_bytes(first[:2], "big"), first[2:], 0
        while len(answer) < length:
            answer += self.read(sequence)
            sequence += 1
        return answer[:length]

    def write(self, packet):
        self.stream.write((self.channel + packet).ljust(REPORT_BYTES, b"\0"))

    def read(self, marker):
        report = self.stream.read(REPORT_BYTES)
        assert report[:5] == self.channel + bytes([marker]), report.hex() or "no answer"
        return report[5:]
