"""An E-SDC's commands, through pyscard, to the reader named in its argument.

It follows the specification and shares no code with the card. OpenSSL checks each signature, and
plays the authority with `authority.pem`. It prints the sum that is left unaudited.
"""

import subprocess
import sys
import zlib
from pathlib import Path

from smartcard import scard

SALE = bytes.fromhex("0000015d79403b69") + b"RS100000000".rjust(20, b"\0") + bytes(22)
SALE += (2400000).to_bytes(7, "big") + bytes([1, 3]) + (135849).to_bytes(7, "big")

_, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
_, card, _ = scard.SCardConnect(
    context, sys.argv[1], scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T1
)


def send(header, data=b"", trailer="", expect="9000"):
    apdu = bytes.fromhex(header) + data + bytes.fromhex(trailer)
    failure, answer = scard.SCardTransmit(card, scard.SCARD_PCI_T1, list(apdu))
    assert not failure and bytes(answer[-2:]).hex() == expect, (header, failure, answer[-2:])
    return bytes(answer[:-2])


def openssl(line, data=b""):
    command = ["openssl", *line.split()]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def check_signature(signed, length):
    assert len(signed) == length, len(signed)
    Path("signature").write_bytes(signed[-256:])
    openssl("dgst -sha1 -verify card.pub -signature signature", signed[:-256])


def with_crc(data):
    return data + zlib.crc32(data).to_bytes(4, "big")


send("00A4040010A000000748464A492D546178436F726500")
assert send("8808000000").hex() == "000000030000000200000005"
Path("card.pub").write_bytes(openssl("x509 -inform der -pubkey -noout", send("88040400000000")))
modulus = openssl("rsa -in authority.pem -noout -modulus").decode().split("=")[1]
assert send("88070400000000") == bytes.fromhex(modulus + "010001")

send("88130400000042", SALE, "0000", expect="6301")
send("8811040004", b"0000", expect="6302")
assert send("8816040000") == b"\4"
send("8811040004", b"1234")

check_signature(send("88130400000042", SALE, "0000"), 577)
request = send("88210400000000")
check_signature(send("8813040042", SALE, "00"), 577)
guarded = send("88130102000046", with_crc(SALE), "0000")
assert guarded == with_crc(send("88150400000000"))
assert guarded[:65] == SALE[:57] + bytes.fromhex("0000000300000003")
check_signature(guarded[:-4], 577)
check_signature(send("88120400000000"), 565)
send("88130400000042", SALE, "0000", expect="6305")

# The stand-ins, made as the card's page describes them.
uid_and_token = openssl("pkeyutl -decrypt -inkey authority.pem", request[4:])[:24]
send("88200400000100", openssl("pkeyutl -sign -inkey authority.pem", uid_and_token))
disable = uid_and_token[:8].ljust(256, b"\0")
send("88400400000200", disable + openssl("dgst -sha1 -sign authority.pem", disable))
send("88130400000042", SALE, "0000", expect="6307")
print(int.from_bytes(send("8814040000")[:7], "big"))
