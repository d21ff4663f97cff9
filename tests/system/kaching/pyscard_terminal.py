"""A terminal written from the specification, on python-bitcoinlib and OpenSSL.

Usage: pyscard_terminal.py READER SCRIPT, for a card with five coins of 1,000 satoshis.
"""

import struct
import sys

from bitcoin.core import CMutableTransaction, CTransaction, CTxIn, CTxOut, Hash, Hash160
from bitcoin.core.script import OP_CHECKSIG, SIGVERSION_WITNESS_V0, CScript, SignatureHash
from bitcoin.core.serialize import BytesSerializer, VarIntSerializer, VectorSerializer
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils
from smartcard.System import readers

ALL_FORKID = 0x41
connection = next(r for r in readers() if str(r) == sys.argv[1]).createConnection()
script = CScript(bytes.fromhex(sys.argv[2]))
change = {}


def send(ins, data=b"", le=b"", expected=0x9000, cla=0x80, p1=0):
    apdu = bytes([cla, ins, p1, 0]) + (bytes([len(data)]) + data if data else b"") + le
    answer, high, low = connection.transmit(list(apdu))
    assert high << 8 | low == expected, f"{apdu.hex()} got {high:02x}{low:02x}"
    return bytes(answer)


class Chunks:
    """Repeats a command whenever the parser wants more than has come."""

    def __init__(self, ins, data=b""):
        self.ins, self.unread = ins, send(ins, data, b"\x80")

    def read(self, count):
        while len(self.unread) < count:
            chunk = send(self.ins, le=b"\x80")
            assert chunk
            self.unread += chunk
        taken, self.unread = self.unread[:count], self.unread[count:]
        return taken


def request(amount, pin):
    return struct.pack("<qB", amount, len(pin)) + pin


def public_key(point):
    return ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256K1(), point)


def verify(transaction, index, unlocking):
    signature, key = CScript(unlocking)
    assert signature[-1] == ALL_FORKID and Hash160(key) == list(script)[2]
    amount = change.get(transaction.vin[index].prevout.hash, 1000)
    digest = SignatureHash(script, transaction, index, ALL_FORKID, amount, SIGVERSION_WITNESS_V0)
    public_key(key).verify(signature[:-1], digest, ec.ECDSA(utils.Prehashed(hashes.SHA256())))


def pay(amount):
    template = Chunks(0x10, request(amount, b"1234"))
    assert template.read(4) == b"\1\0\0\0"
    inputs, outputs = [VectorSerializer.stream_deserialize(kind, template) for kind in (CTxIn, CTxOut)]
    assert template.read(4) == bytes(4)
    meta_key = send(0x20, le=b"\x21")
    public_key(meta_key)
    outputs.append(CTxOut(amount - 10, CScript([meta_key, OP_CHECKSIG])))
    transaction = CMutableTransaction.from_tx(CTransaction(inputs, outputs))
    raw = transaction.serialize()
    for start in range(0, len(raw), 37):
        send(0x30, raw[start : start + 37])

    signatures = Chunks(0x40)
    for _ in inputs:
        index = VarIntSerializer.stream_deserialize(signatures)
        unlocking = BytesSerializer.stream_deserialize(signatures)
        verify(transaction, index, unlocking)
        transaction.vin[index].scriptSig = CScript(unlocking)
    digest = send(0x50, le=b"\x20")
    assert digest == Hash(transaction.serialize())
    send(0x60)
    send(0x60, expected=0x6985)
    change[digest] = outputs[0].nValue
    print(f"verified {len(inputs)} inputs")


connection.connect()
send(0xA4, bytes.fromhex("A0000008194B43E282BF"), cla=0, p1=4)
send(0x10, request(1, b""), b"\x80", 0x9004)
send(0x10, request(1, b"0000"), b"\x80", 0x9A04)
pay(3300)
pay(1500)
