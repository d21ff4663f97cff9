"""A pyscard client of the reader named in its argument. Each line in gets one line out.

A line is an APDU in hex, `connect`, `warm` or `cold`. The answer is the response or the ATR in hex,
or `error` and PC/SC's code.
"""

import sys

from smartcard import scard

MODE = (scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T1)
RESETS = {"warm": scard.SCARD_RESET_CARD, "cold": scard.SCARD_UNPOWER_CARD}

_, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
card = None


def perform(line):
    global card
    if line == "connect":
        failure, card, _ = scard.SCardConnect(context, sys.argv[1], *MODE)
    elif line in RESETS:
        failure, _ = scard.SCardReconnect(card, *MODE, RESETS[line])
    else:
        return scard.SCardTransmit(card, scard.SCARD_PCI_T1, list(bytes.fromhex(line)))
    return failure, [] if failure else scard.SCardStatus(card)[4]


for line in sys.stdin:
    failure, answer = perform(line.strip())
    print(f"error {failure & 0xFFFFFFFF:08x}" if failure else bytes(answer).hex(), flush=True)
