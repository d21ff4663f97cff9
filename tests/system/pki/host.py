"""A host written from the specification alone. It leaves what it reads and makes as files."""

import hashlib
import subprocess
from pathlib import Path

from smartcard.System import readers

card = readers()[0].createConnection()
card.connect()


def send(header, data=b"", le=None, accepted=(0x9000,)):
    body = bytes([len(data)]) + data if data else b""
    apdu = bytes.fromhex(header) + body + (b"" if le is None else bytes([le]))
    reply, high, low = card.transmit(list(apdu))
    assert (high << 8 | low) in accepted, f"{apdu.hex()} got {high:02X}{low:02X}"
    return bytes(reply)


def read(fid):
    send("00A40000", bytes.fromhex(fid), 0)
    contents = b""
    while True:
        part = send(f"00B0{len(contents):04X}", le=128, accepted=(0x9000, 0x6282))
        contents += part
        if len(part) < 128:
            return contents


def unlock(template, fid, algorithm):
    key = hashlib.sha1(Path(fid).read_bytes()).digest()[:16]
    assert key in Path("4000").read_bytes() and key in Path("4100").read_bytes()
    send("002241" + template, b"\x84\x10" + key + bytes([0x80, 1, algorithm]))
    send("00200000", b"123456")


send("00A40400", bytes.fromhex("A000000063504B43532D3135"))
for fid in "2F00 5031 5032 4000 4100 4200 4101 4102 4103 4104".split():
    Path(fid).write_bytes(read(fid))

message = Path("message").read_bytes()
sha1, sha256 = hashlib.sha1(message).digest(), hashlib.sha256(message).digest()
for name, algorithm, data in [
    ("sha1", 2, bytes.fromhex("301f300706052b0e03021a0414") + sha1),
    ("sha256", 3, bytes.fromhex("302f300b06096086480165030402010420") + sha256),
    ("usual", 3, bytes.fromhex("3031300d060960864801650304020105000420") + sha256),
    ("pss", 4, sha1),
]:
    unlock("B6", "4103", algorithm)
    Path(name + ".in").write_bytes(data)
    Path(name + ".sig").write_bytes(send("002A9E9A", data))

unlock("A4", "4102", 1)
Path("challenge.sig").write_bytes(send("00880000", message))

cryptogram = subprocess.check_output(
    "openssl pkeyutl -encrypt -certin -keyform DER -inkey 4104 -in message".split()
)
unlock("B8", "4104", 1)
send("102A8082", cryptogram[:60], 0)
Path("deciphered").write_bytes(send("002A8082", cryptogram[60:], 0))
