"""Spends two outputs of the specification's example wallet, and checks it with python-bitcoinlib.

usage: spend.py PORT

Prints, as JSON, the interpreter's verdict on each input: as signed, and after two forgeries.
"""

import json
import struct
import sys

import bitcoin
from bitcoin.core import CMutableTransaction, CMutableTxIn, CMutableTxOut, COutPoint, ValidationError
from bitcoin.core.script import SIGHASH_ALL, CScript
from bitcoin.core.scripteval import VerifyScript
from bitcoin.wallet import CBitcoinAddress, P2PKHBitcoinAddress

from client import Quantum

WORDS = (
    "high wrap letter long parent remember proud hard digital artefact verify volume afraid "
    "leopard float fault sugar nephew depart talent race elbow lake pattern"
)


def sign(transaction, position):
    """Gives one input's script. The device is sent what a legacy signature hashes."""
    inputs = [CMutableTxIn(spent.prevout) for spent in transaction.vin]
    inputs[position].scriptSig = own_script
    preimage = CMutableTransaction(inputs, transaction.vout, nVersion=1).serialize()
    answer = quantum.ask(
        "SignTransaction",
        Index=wallet["Index"],
        Tx=(preimage + struct.pack("<I", SIGHASH_ALL)).hex(),
        Input=f"{position + 1}/{len(inputs)}",
        Curve="SECP256K1",
    )
    length, *script = bytes.fromhex(answer["Signature"])
    assert length == len(script), answer
    return CScript(bytes(script))


def accepts(transaction, position, script):
    try:
        VerifyScript(script, own_script, transaction, position)
        return True
    except ValidationError:
        return False


def judge(transaction, scripts):
    return [accepts(transaction, position, script) for position, script in enumerate(scripts)]


def payment(satoshis):
    inputs = [CMutableTxIn(COutPoint(b"\x11" * 32, 0)), CMutableTxIn(COutPoint(b"\x22" * 32, 3))]
    outputs = [CMutableTxOut(satoshis, payee.to_scriptPubKey()), CMutableTxOut(25_000, own_script)]
    return CMutableTransaction(inputs, outputs, nVersion=1)


bitcoin.SelectParams("testnet")
quantum = Quantum(sys.argv[1])
quantum.ask("AddWallet", Name="Example", Type="BTC", Key=WORDS, TestNet=True)
[wallet] = quantum.ask("GetWallets")["Wallets"]
own_script = CBitcoinAddress(wallet["Addr"]).to_scriptPubKey()
payee = P2PKHBitcoinAddress.from_bytes(b"\x33" * 20)

signed = payment(150_000)
scripts = [sign(signed, position) for position in range(len(signed.vin))]
verdicts = {
    "signed": judge(signed, scripts),
    "swapped": judge(signed, scripts[::-1]),
    "raised": judge(payment(150_001), scripts),
}
print(json.dumps({"address": wallet["Addr"], "payee": str(payee), "verdicts": verdicts}))
