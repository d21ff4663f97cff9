"""Signs a Bitcoin transaction on a QUANTUM through hidapi, and checks it with python-bitcoinlib.

usage: quantum_hid.py [hidraw|libusb]

The device must be unlocked and approve what it is asked. The last line printed is "verified".
"""

import importlib
import json
import os
import struct
import sys
import time

from bitcoin.core import CMutableTransaction, CMutableTxIn, CMutableTxOut, COutPoint
from bitcoin.core.script import CScript
from bitcoin.core.scripteval import VerifyScript
from bitcoin.wallet import CBitcoinAddress

BACK_END = sys.argv[1] if len(sys.argv) > 1 else "hidraw"
hid = importlib.import_module({"hidraw": "hidraw", "libusb": "hid"}[BACK_END])

VENDOR, PRODUCT = 0x1A92, 0x2013
HANDSHAKE, MESSAGE = 0x86, 0x83
BROADCAST = b"\xff" * 4
REPORT_BYTES, FIRST_BYTES, LATER_BYTES = 64, 57, 59
PATIENCE_SECONDS = 120
SIGHASH_ALL = struct.pack("<I", 1)


def read(channel, marker):
    report = bytes(device.read(REPORT_BYTES, PATIENCE_SECONDS * 1000))
    assert report[:5] == channel + bytes([marker]), report.hex() or "no answer"
    return report[5:]


def exchange(channel, command, payload):
    packets = [struct.pack(">BH", command, len(payload)) + payload[:FIRST_BYTES]]
    for sequence, start in enumerate(range(FIRST_BYTES, len(payload), LATER_BYTES)):
        packets.append(bytes([sequence]) + payload[start : start + LATER_BYTES])
    for packet in packets:
        device.write(b"\0" + (channel + packet).ljust(REPORT_BYTES, b"\0"))

    first = read(channel, command)
    length, answer, sequence = int.from_bytes(first[:2], "big"), first[2:], 0
    while len(answer) < length:
        answer += read(channel, sequence)
        sequence += 1
    return answer[:length]


def handshake():
    nonce = os.urandom(8)
    answer = exchange(BROADCAST, HANDSHAKE, nonce)
    assert len(answer) == 17 and answer[:8] == nonce, answer.hex()
    return answer[8:12]


def ask(command, **fields):
    request = json.dumps({"Command": command, "CmdId": 1, **fields})
    answer = json.loads(exchange(channel, MESSAGE, request.encode()))
    assert answer.get("Command") == command and "ErrCode" not in answer, answer
    return answer


def wait_until_unlocked():
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not ask("GetStatus")["PinOk"]:
        assert time.monotonic() < deadline, "nobody typed the PIN"
        time.sleep(0.2)


def spend(wallet):
    script = CBitcoinAddress(wallet["Addr"]).to_scriptPubKey()
    transaction = CMutableTransaction(
        [CMutableTxIn(COutPoint(b"\x11" * 32, 0), script)], [CMutableTxOut(50_000, script)], nVersion=1
    )
    preimage = (transaction.serialize() + SIGHASH_ALL).hex()
    answer = ask("SignTransaction", Index=wallet["Index"], Tx=preimage, Input="1/1", Curve="SECP256K1")
    transaction.vin[0].scriptSig = CScript(bytes.fromhex(answer["Signature"])[1:])
    VerifyScript(transaction.vin[0].scriptSig, script, transaction, 0)


[found] = hid.enumerate(VENDOR, PRODUCT)
print(f"{found['vendor_id']:04X}:{found['product_id']:04X} {found['product_string']}")
device = hid.device()
device.open_path(found["path"])
channel = handshake()
wait_until_unlocked()
ask("AddWallet", Name=f"Wallet {os.urandom(3).hex()}", Type="BTC", Key="", Rnd=True)
spend(ask("GetWallets")["Wallets"][-1])
device.close()
print("verified")
