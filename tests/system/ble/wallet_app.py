"""An app for the Bluetooth wallet, written from its protocol document with nothing but bleak.

usage: wallet_app.py ORDERS

ORDERS is a JSON file that names chains, a payment and firmware. The app pairs, reads the addresses,
installs the firmware, and hangs up halfway through another. Then it connects again and has the
payment signed. Last, it tries to bond. It prints what it learnt as JSON.
"""

import asyncio
import base64
import contextlib
import json
import struct
import sys

from bleak import BleakClient, BleakError, BleakScanner

WRITE = "6e400002-b5a3-f393-e0a9-e50e24dcca9e"
NOTIFY = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
TEA_KEY_WORD = 0x1234
TEA_DELTA = 0x9E3779B9
WORD = 0xFFFFFFFF
MAX_VALUE_BYTES = 512
FIRMWARE_PIECE_BYTES = 150
CONNECTION_ATTEMPTS = 8
PATIENCE_SECONDS = 60
SILENCE_SECONDS = 3
POLL_SECONDS = 0.1


class Wallet:
    def __init__(self, client):
        self.client = client
        self.notifications = asyncio.Queue()
        self.capacity = client.services.get_characteristic(WRITE).max_write_without_response_size
        self.longest = 0

    def notified(self, _, value):
        self.longest = max(self.longest, len(value))
        self.notifications.put_nowait(value)

    async def write(self, value):
        """BlueZ makes a long write of what does not fit the MTU."""
        await self.client.write_gatt_char(WRITE, value, response=True)

    async def tell(self, command):
        await self.write(base64.b64encode(f"{command}\r\n".encode()))

    async def expect(self, start):
        """Gives the rest of the next reply, which ends with a short notification or a silence."""
        reply = last = await asyncio.wait_for(self.notifications.get(), PATIENCE_SECONDS)
        with contextlib.suppress(asyncio.TimeoutError):
            while len(last) == min(self.capacity, MAX_VALUE_BYTES):
                last = await asyncio.wait_for(self.notifications.get(), SILENCE_SECONDS)
                reply += last
        text = reply.decode().strip()
        assert text.startswith(start), f"expected {start}, but the wallet said {text}"
        return text.removeprefix(start)

    async def ask(self, command, start=""):
        await self.tell(command)
        return await self.expect(start)


async def open_client(attempts=CONNECTION_ATTEMPTS):
    device = await BleakScanner.find_device_by_filter(
        lambda _, advertised: "LUKKEY" in (advertised.local_name or ""), PATIENCE_SECONDS
    )
    assert device, "no wallet is advertising"
    client = BleakClient(device, timeout=PATIENCE_SECONDS)
    try:
        await client.connect()
        return client
    except BleakError as error:
        # With no radio, a link can be up before BlueZ has announced it, and bleak then hangs up.
        if attempts == 1 or "failed to discover services" not in str(error):
            raise
        return await open_client(attempts - 1)


@contextlib.asynccontextmanager
async def connect():
    client = await open_client()
    try:
        wallet = Wallet(client)
        await client.start_notify(NOTIFY, wallet.notified)
        yield wallet
    finally:
        await client.disconnect()


def decrypt(challenge):
    def mix(half, total):
        return ((half << 4) + TEA_KEY_WORD) ^ (half + total) ^ ((half >> 5) + TEA_KEY_WORD)

    left, right = struct.unpack(">II", bytes.fromhex(challenge))
    for cycle in range(32, 0, -1):
        right = (right - mix(left, cycle * TEA_DELTA)) & WORD
        left = (left - mix(right, cycle * TEA_DELTA)) & WORD
    return f"{left:08X}{right:08X}"


async def pair(wallet):
    challenge = await wallet.ask("request", "ID:")
    await wallet.ask(f"ID:{decrypt(challenge)}", "VALID")
    code, has_wallet = (await wallet.ask("validation", "PIN:")).split(",")
    assert has_wallet == "Y"
    await wallet.ask(f"pinCodeValue:{code},receivedPin:{code}", "PIN_OK")


async def upload(wallet, firmware, size):
    await wallet.tell(f"DATA_OTA_{size}SIZE")
    for start in range(0, len(firmware), FIRMWARE_PIECE_BYTES):
        piece = firmware[start : start + FIRMWARE_PIECE_BYTES].hex()
        ending = "\r\n" if start + FIRMWARE_PIECE_BYTES >= size else ""
        await wallet.write(base64.b64encode(f"{piece}{ending}".encode()))


async def sign(wallet, payer, payment):
    account = await wallet.ask("REQ_ACCOUNT_ID", "accountId:")
    await wallet.ask(f"accountId:{account}", "ACCOUNT_ID_OK")
    await wallet.ask(f"destinationAddress:{payer},{payment['to']},21000,ethereum", "PIN_SIGN_READY")
    await wallet.expect("Signed_OK")
    # In one write, since the wallet would take an emulated processor's pause for the end.
    await wallet.write(f"sign:ethereum,m/44'/60'/0'/0/0,{payment['unsigned']}\r\n".encode())
    return await wallet.expect("signResult:")


async def bond(wallet):
    try:
        return await asyncio.wait_for(wallet.client.pair(), PATIENCE_SECONDS)
    except BleakError as refusal:
        # Linux hangs up on a refusal, and bleak fails if it does so at the same moment.
        while wallet.client.is_connected:
            await asyncio.sleep(POLL_SECONDS)
        return str(refusal)


async def main(orders):
    firmware = bytes.fromhex(orders["firmware"])
    async with connect() as wallet:
        await pair(wallet)
        addresses = {
            chain: (await wallet.ask(f"address:{chain}")).split(":", 1)[1]
            for chain in orders["chains"]
        }
        await upload(wallet, firmware, len(firmware))
        await wallet.expect("OTA_OK")
        await upload(wallet, firmware[::-1], 2 * len(firmware))
    async with connect() as wallet:
        signed = await sign(wallet, addresses["ethereum"], orders["payment"])
        bonding = await bond(wallet)
    return {
        "found": wallet.client.address,
        "addresses": addresses,
        "signed": signed,
        "bonding": bonding,
        "longestNotification": wallet.longest,
    }


with open(sys.argv[1]) as file:
    print(json.dumps(asyncio.run(main(json.load(file)))))
