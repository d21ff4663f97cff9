"""The Technical Specification for CIS/SDC 1.20, in Python and sharing nothing with the emulator."""

import base64
import hashlib
import hmac
from datetime import datetime
from decimal import Decimal

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes


def checksum(body):
    """19.8: each hexadecimal digit of the sum, plus 30h."""
    return bytes(0x30 + int(digit, 16) for digit in f"{sum(body):04x}")


def pack(sequence, command, data=""):
    body = bytes([0x20 + len(data) + 4, sequence, command]) + data.encode("ascii") + b"\x05"
    return b"\x01" + body + checksum(body) + b"\x03"


def unpack(reply, request):
    """Checks every fixed part of a reply, and gives its data and its first four status bytes."""
    body = reply[1:-5]
    assert reply[:1] == b"\x01" and reply[-1:] == b"\x03", reply
    assert body[0] == 0x20 + len(body), reply
    assert body[1:3] == request[2:4], reply
    assert body[-8] == 0x04 and body[-1] == 0x05, reply
    assert reply[-5:-1] == checksum(body), reply
    return body[3:-8].decode("ascii"), body[-7:-3].decode("ascii")


def signature(key, receipt_data, response):
    """11: the signature due for the data of a C6 request and of the C8 reply that followed."""
    head, tin, till_time, number, *rest = receipt_data.split(",")
    rates, amounts, taxes, client = rest[0:4], rest[4:8], rest[8:12], "".join(rest[12:])
    serial, type_counter, total_counter, _, sdc_time = response.split(",")[:5]

    fields = [(compact(till_time), 14), (tin, 9), (client, 9), (head[2:], 11), (number, 10)]
    for rate, amount, tax in zip(rates, amounts, taxes):
        fields += [(comma(rate), 5), (comma(amount), 15), (comma(tax), 15)]
    fields += [(head[0], 1), (head[1], 1), (serial, 12), (compact(sdc_time), 14)]
    fields += [(type_counter, 10), (total_counter, 10)]

    text = "".join(value.rjust(width) for value, width in fields)
    assert len(text) == 241, text
    return base32(hmac.digest(key, text.encode("ascii"), hashlib.sha1)[:10])


def internal_data(key, sale_tax, refund_tax, daily_reports, total_counter):
    """10: the totals without their decimals, as one AES block."""
    fields = [(sale_tax, 5), (refund_tax, 5), (daily_reports, 2), (total_counter, 4)]
    block = b"".join(int(value).to_bytes(size, "big") for value, size in fields)
    return base32(aes(key).encryptor().update(block))


def tax_of(receipt_data):
    return sum(Decimal(tax) for tax in receipt_data.split(",")[12:16])


def decrypt_audit(key, encrypted):
    """12.3 names the cipher but no padding, so whatever follows the XML is dropped."""
    assert len(encrypted) % 16 == 0
    plain = aes(key).decryptor().update(encrypted)
    return plain[: plain.rindex(b"</report>") + len(b"</report>")]


def response_of(sdcres):
    """13.2.2: the data of the reply to C8 that an audit's <sdcres> element stands for."""
    text = sdcres.findtext
    time = datetime.fromisoformat(text("dt")).strftime("%d/%m/%Y %H:%M:%S")
    counters = [text("rtcnt"), text("tcnt"), text("rt") + text("tt")]
    return ",".join([text("ssn"), *counters, time, text("sig"), text("ind")])


def aes(key):
    return Cipher(algorithms.AES(key), modes.ECB())


def base32(data):
    return base64.b32encode(data).decode("ascii").rstrip("=")


def compact(time):
    return datetime.strptime(time, "%d/%m/%Y %H:%M:%S").strftime("%Y%m%d%H%M%S")


def comma(decimal):
    return decimal.replace(".", ",")
