"""A till and its authority, written from the specification. OpenSSL does all the cryptography.

Usage: pyscard_till.py READER, in a folder that holds card.pub and authority.pem.
"""

import hashlib
import subprocess
import sys
from pathlib import Path

from smartcard.System import readers

SALE = bytes.fromhex("000501 0014 00 00 0A 0401100105 0401010125") + b"invoice"
LIMIT = 1000


def openssl(*args, data):
    return subprocess.run(["openssl", *args], input=data, stdout=subprocess.PIPE, check=True).stdout


def verify(message, signature):
    Path("signature").write_bytes(signature)
    openssl("dgst", "-sha1", "-verify", "card.pub", "-signature", "signature", data=message)


def decrypt(data):
    return openssl("pkeyutl", "-decrypt", "-inkey", "authority.pem", data=data)


def fields(data, width=2):
    found = []
    while data:
        end = width + int.from_bytes(data[:width], "big")
        assert end <= len(data)
        found.append(data[width:end])
        data = data[end:]
    return found


def counts(counters):
    digits = fields(counters, 1)[0].hex()
    return [int(digits[start : start + 12]) for start in range(0, len(digits), 12)]


class Till:
    def __init__(self, name):
        self.connection = next(r for r in readers() if str(r) == name).createConnection()
        self.connection.connect()
        self.transmit(bytes.fromhex("00A4040009 417661746172000000"))
        self.nonce = self.transmit(bytes.fromhex("B042000006") + b"123456")

    def transmit(self, apdu, expected=0x9000):
        data, high, low = self.connection.transmit(list(apdu))
        assert high << 8 | low == expected, f"{apdu.hex()} got {high:02x}{low:02x}"
        return bytes(data)

    def send(self, ins, data=b"", p1=0, p2=0, extended=False, expected=0x9000):
        body = data + self.nonce
        length = len(body).to_bytes(3 if extended else 1, "big")
        return self.transmit(bytes([0xB0, ins, p1, p2]) + length + body, expected)

    def fetch(self, ins, read, extended, data=b"", p2=0):
        answer = self.send(ins, data, p2=p2, extended=extended)
        if extended:
            return answer
        length, result = int.from_bytes(answer, "big"), b""
        while len(result) < length:
            size = min(250, length - len(result))
            result += self.send(read, len(result).to_bytes(2, "big"), len(result) + size == length, size)
        return result


def sign(till, extended, total):
    verify(b"invoice", *fields(till.fetch(0x38, 0x55, extended, SALE, 4)))
    [full] = fields(till.fetch(0x39, 0x55, extended, SALE, 4))
    global_counters, digest, signature, encrypted = fields(full)
    assert global_counters.hex() == f"{total:012}" * 2
    verify(b"invoice" + digest, signature)
    assert hashlib.sha1(decrypt(encrypted)).digest() == digest
    verify(b"data", till.fetch(0x33 if extended else 0x34, 0x35, extended, b"data")[-256:])


def audit(till, extended, total):
    [response] = fields(till.fetch(0x78 if extended else 0x80, 0x81, extended))
    encrypted, signature = fields(response)
    data = decrypt(encrypted)
    verify(data, signature)
    proof = openssl("dgst", "-sha1", "-sign", "authority.pem", data=fields(data)[4])
    if extended:
        till.send(0x79, proof, extended=True)
    else:
        till.send(0x82, b"\x00\x00" + proof[:240], 0, 240)
        till.send(0x82, b"\x00\xf0" + proof[240:], 1, 16)
    assert counts(decrypt(till.send(0x76))) == [total, total, total, 0, total, 0]


till = Till(sys.argv[1])
sign(till, True, 2)
audit(till, True, 2)
for _ in range(LIMIT):
    till.send(0x38, SALE, p2=4, extended=True)
till.send(0x38, SALE, p2=4, expected=0x9C60)
audit(till, False, LIMIT + 2)
sign(till, False, LIMIT + 4)
print(fields(decrypt(till.send(0x76)), 1)[1].hex())
