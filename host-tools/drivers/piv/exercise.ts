import { Verify } from "../../../devices/piv/cardholder.ts";
import { MIN_MINUTIAE, MINUTIA_BYTES } from "../../../devices/piv/matcher.ts";
import { KEY_PREFIX } from "../../../devices/piv/memory.ts";
import { AID, Instruction, Reference } from "../../../devices/piv/protocol.ts";
import { SETTINGS } from "../../../devices/piv/settings.ts";
import { SELECT } from "../../../firmware/card/apdu.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { rsaEncrypt } from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";
import { pingApplet, PinWatch, presentWrongPin, tourKeys } from "../card-exercise.ts";
import type { Exercise } from "../exercise.ts";
import { repairTlvCommand } from "../tlv-repair.ts";
import { ManagementKey } from "./administrator.ts";
import { PivClient } from "./client.ts";
import { ADMINISTRATOR } from "./connect.ts";
import { establishChannel } from "./key-establishment.ts";
import { CardKey } from "./keys.ts";
import { type KeyAlgorithm, OBJECTS, SLOT } from "./names.ts";
import { PIN_RULES } from "./pin-rules.ts";

const PIN = SETTINGS.pin.default;
const PUK = SETTINGS.puk.default;
const MANAGEMENT_KEY = Uint8Array.fromHex(ADMINISTRATOR["management-key"].default);
const MESSAGE = encodeLatin1("A tour");
const FINGER = new Random(MESSAGE).bytes(MIN_MINUTIAE * MINUTIA_BYTES);
const [RSA_KEY] = tourKeys(1024);
/** Enough to need a chain going in, and GET RESPONSE coming out. */
const OBJECT_BYTES = 300;
const WITHOUT_TLV = [
  SELECT,
  Instruction.verify,
  Instruction.changeReferenceData,
  Instruction.resetRetryCounter,
];

export const exercise: Exercise = {
  settings: { algorithm: "p256", "primary-finger": FINGER.toHex() },

  async tour({ port }) {
    const random = new Random(MESSAGE);
    const piv = await PivClient.select(port);
    await piv.require("tell its version", { ins: Instruction.getVersion });
    await piv.require("tell its serial number", { ins: Instruction.getSerial });
    await administer(piv, random);
    await manageCodes(piv);
    await useKeys(piv, random);
    await useSecureMessaging(piv, random);
  },

  ping: (session) => pingApplet(session, AID),

  repair: (apdu) => repairTlvCommand(apdu, WITHOUT_TLV),

  /** A key can be replaced, but never removed. The retry counters go both ways. */
  counters: (storage) => ({ keys: storage.keys(KEY_PREFIX).length }),

  watch: (board, broken) => new PinWatch(PIN_RULES, board, broken),
};

async function administer(piv: PivClient, random: Random): Promise<void> {
  const key = new ManagementKey("3des", MANAGEMENT_KEY);
  await key.external(piv);
  await key.install(piv);
  await key.mutual(piv, random);
  await piv.write(OBJECTS.printed, random.bytes(OBJECT_BYTES));
  await keyIn(piv, "82", "rsa1024").load(RSA_KEY);
}

/** It leaves every code as it was, and none verified. */
async function manageCodes(piv: PivClient): Promise<void> {
  const verify = { ins: Instruction.verify, p2: Reference.pin };
  await presentWrongPin(piv, { ...verify, data: encodeLatin1("00000000") });
  await piv.change(Reference.puk, PUK, PUK);
  await piv.unblock(PUK, PIN);
  await piv.change(Reference.pin, PIN, PIN);
  await piv.verify(Reference.globalPin, SETTINGS["global-pin"].default);
  await piv.require("accept the finger", { ...verify, p2: Reference.primaryFinger, data: FINGER });
  for (const p2 of [Reference.pin, Reference.globalPin, Reference.primaryFinger]) {
    await piv.require("log out", { ...verify, p1: Verify.logOut, p2 });
  }
}

async function useKeys(piv: PivClient, random: Random): Promise<void> {
  const peer = await keyIn(piv, "83").generate();
  await keyIn(piv, "9e").sign(MESSAGE, "sha256");
  await piv.verify(Reference.pin, PIN);
  await keyIn(piv, "9c").sign(MESSAGE, "sha256");
  await keyIn(piv, "9d").agree(peer);
  await keyIn(piv, "82", "rsa1024").decrypt(rsaEncrypt(RSA_KEY, MESSAGE, random));
}

async function useSecureMessaging(piv: PivClient, random: Random): Promise<void> {
  piv.channel = await establishChannel(piv, random);
  await piv.verify(Reference.pairingCode, SETTINGS["pairing-code"].default);
  await piv.verify(Reference.pin, PIN);
  await keyIn(piv, "9a").sign(MESSAGE, "sha256");
  await piv.read(OBJECTS.printed);
  const unpair = { ins: Instruction.verify, p1: Verify.logOut, p2: Reference.pairingCode };
  await piv.require("end the pairing", unpair);
}

function keyIn(piv: PivClient, slot: string, algorithm: KeyAlgorithm = "p256"): CardKey {
  return new CardKey(piv, SLOT.parse(slot)!, algorithm);
}
