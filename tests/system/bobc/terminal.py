"""A terminal on pyscard, with python-bitcoinlib for all that is Bitcoin.

Usage: terminal.py READER

Funds the card, takes a payment, and prints as JSON what the script interpreter makes of it.
"""

import itertools
import json
import struct
import sys

from bitcoin import core
from bitcoin.core.scripteval import VerifyScript
from bitcoin.wallet import CBitcoinAddress, P2SHBitcoinAddress
from smartcard.System import readers

SHOP = P2SHBitcoinAddress.from_bytes(b"\x33" * 20)


def send(instruction, block=b""):
    body = [len(block), *block, len(block)] if block else [0]
    data, *status = card.transmit([0x80, instruction, 0, 0, *body])
    assert status == [0x90, 0], status
    return bytes(data)


def checked(instruction, block):
    answer = send(instruction, bytes(2) + block)
    assert answer[:2] == bytes(2), send(0xFF)
    return answer[2:]


def coin(number, script):
    """Long enough to take two packets."""
    origin = core.CTxIn(core.COutPoint(bytes([number]) * 32, 0), core.CScript([bytes(200)]))
    return core.CTransaction([origin], [core.CTxOut(700_000, script)], nVersion=1)


def mine(root):
    headers = (core.CBlockHeader(hashMerkleRoot=root, nNonce=nonce) for nonce in itertools.count())
    return next(header for header in headers if header.GetHash()[-1] == 0)


def branch(tree, width, position):
    while width > 1:
        yield position % 2 == 0, tree[min(position ^ 1, width - 1)]
        tree, width, position = tree[width:], (width + 1) // 2, position // 2


def load(transactions, position):
    raw = transactions[position].serialize()
    for offset in range(0, len(raw), 246):
        last = len(raw) - offset if len(raw) - offset <= 246 else 0
        assert checked(0x06, struct.pack("?B246s", offset > 0, last, raw[offset:]))[0] == 1
    tree = core.CBlock.build_merkle_tree_from_txs(transactions)
    assert checked(0x07, b"\0" + tree[position] + mine(tree[-1]).serialize())[0] == 1
    steps = branch(tree, len(transactions), position)
    assert [send(0x08, bytes([0, right]) + sibling)[0] for right, sibling in steps] == [0, 0, 1]


def collect(pin):
    answer = checked(0x04, struct.pack(">H246x", pin))
    return answer[3 : 3 + answer[2]] if answer[2] else answer[3:] + collect(pin)


def accepts(transaction, index):
    spent = transaction.vin[index]
    output = by_hash[spent.prevout.hash].vout[spent.prevout.n]
    try:
        VerifyScript(spent.scriptSig, output.scriptPubKey, transaction, index)
        return True
    except core.ValidationError:
        return False


[reader] = [reader for reader in readers() if str(reader) == sys.argv[1]]
card = reader.createConnection()
card.connect()

send(0xFF)
assert [send(code, bytes(2))[1] for code in (0x00, 0x01, 0x0D, 0x0E, 0x0F)] == [0, 0, 8, 1, 30]
assert struct.unpack(">HB", send(0x0A, bytes(3))) == (8000, 4)
own = CBitcoinAddress(send(0x02).decode())
send(0x0C)

block = [coin(number, own.to_scriptPubKey()) for number in range(1, 6)]
by_hash = {transaction.GetTxid(): transaction for transaction in block}
load(block, 1)
load(block, 4)
assert struct.unpack("<BI32sQB", checked(0x05, bytes(46))) == (1, 0, block[1].GetTxid(), 700_000, 1)

checked(0x03, struct.pack(">xHBHB3xBB20s29x", 10_000, 2, 1000, 0, 8, 5, SHOP))
assert send(0x0B, bytes(64))[54] == 1
while send(0x09, bytes(2)) != bytes(2):
    pass
checked(0x10, struct.pack(">IH", 12345, 4321))
payment = core.CTransaction.deserialize(collect(4321))
core.CheckTransaction(payment)

forged = core.CMutableTransaction.from_tx(payment)
forged.vout[0].nValue += 1
names = {SHOP.to_scriptPubKey(): "shop", own.to_scriptPubKey(): "card"}
verdicts = {
    "signed": [accepts(payment, index) for index in range(len(payment.vin))],
    "forged": [accepts(forged, index) for index in range(len(payment.vin))],
    "outputs": [[names.get(out.scriptPubKey, "issuer"), out.nValue] for out in payment.vout],
}
print(json.dumps(verdicts))
