import { encodeDirectories } from "../../../devices/pki/directories.ts";
import { PERSONAL_FIELDS } from "../../../devices/pki/fields.ts";
import type { CardContents } from "../../../devices/pki/issuer.ts";
import { PIN, PUC, STAGE } from "../../../devices/pki/memory.ts";
import {
  AID,
  Algorithm,
  BLOCK_BYTES,
  Change,
  DECIPHER,
  Instruction,
  PUC_DIGITS,
  ROLES,
} from "../../../devices/pki/protocol.ts";
import { CHAINING, SELECT, SELECT_BY_NAME, SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { saysTriesLeft } from "../../../firmware/card/status.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { rsaEncrypt } from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";
import {
  pingApplet,
  type PinRules,
  PinWatch,
  presentWrongPin,
  tourKeys,
} from "../card-exercise.ts";
import type { Exercise } from "../exercise.ts";
import { parameters, PkiClient } from "./client.ts";
import { authenticate, sign } from "./key-operations.ts";
import { prepersonalise } from "./personalise.ts";

const { pin: { default: pin }, puc: { default: puc } } = PERSONAL_FIELDS;
const [KEY] = tourKeys(1024);
const MESSAGE = "A tour";
const DATA = encodeLatin1(MESSAGE);
const IDS = {
  authentication: Uint8Array.of(1),
  signing: Uint8Array.of(2),
  decryption: Uint8Array.of(3),
  ca: Uint8Array.of(4),
};
const CONTENTS: CardContents = {
  keys: ROLES.map((role) => ({ role, id: IDS[role], key: KEY })),
  files: new Map(encodeDirectories(DATA, IDS)),
};

const RULES: PinRules = {
  guessIn(command) {
    const { ins, p1 } = command;
    if (ins === Instruction.verify) return { code: PIN, candidate: command.data(), unlocks: true };
    if (ins !== Instruction.changeReferenceData || p1 !== Change.pin) return undefined;
    return { code: PUC, candidate: command.data().subarray(0, PUC_DIGITS), unlocks: false };
  },
  saysWrong: saysTriesLeft,
  usedKey: ({ ins }, response) =>
    response.length > 0 &&
    (ins === Instruction.performOperation || ins === Instruction.internalAuthenticate),
};

export const exercise: Exercise = {
  // Only a blank card takes the commands that personalise it.
  settings: { personalised: "false" },

  async tour(session) {
    const card = await PkiClient.open(session.port);
    await prepersonalise(card, CONTENTS, puc, DATA);
    await card.setPin(puc, pin);
    await presentWrongPin(card, { ins: Instruction.verify, data: encodeLatin1("0000") });
    await card.require("give a challenge", { ins: Instruction.getChallenge, expectedLength: 8 });
    await authenticate.run(session, { pin, data: DATA });
    for (const algorithm of ["sha1", "sha256", "pss"]) {
      const values = { pin, algorithm, message: MESSAGE, "digest-info": "short" };
      await sign.run(session, { ...values, "key-id": IDS.signing });
    }
    await decipherInParts(card);
  },

  ping: (session) => pingApplet(session, AID),

  /** The earlier stages may follow each other either way. */
  counters: (storage) => ({ personalised: Number(STAGE.require(storage) === "personalised") }),

  watch: (board, broken) => new PinWatch(RULES, board, broken),
};

async function decipherInParts(card: PkiClient): Promise<void> {
  const cryptogram = rsaEncrypt(KEY, DATA, new Random(DATA));
  const [first, last] = [cryptogram.slice(0, BLOCK_BYTES / 2), cryptogram.slice(BLOCK_BYTES / 2)];
  const command = { ins: Instruction.performOperation, ...parameters(DECIPHER[0]) };
  const begin = async (): Promise<void> => {
    await card.unlock("decryption", Algorithm.rsa, { pin, "key-id": IDS.decryption });
    await card.require("take half a cryptogram", { ...command, cla: CHAINING, data: first });
  };
  await begin();
  // Selecting the applet drops both the chain and the PIN.
  await card.require("start again", { ins: SELECT, p1: SELECT_BY_NAME, data: AID });
  await begin();
  await card.require("decipher", { ...command, data: last, expectedLength: SHORT_MAXIMUM });
}
