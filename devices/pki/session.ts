import { FixedBuffer } from "../../firmware/buffers.ts";
import { CHAINING, type CommandApdu } from "../../firmware/card/apdu.ts";
import { Status } from "../../firmware/card/status.ts";
import { parseTlv } from "../../firmware/codec/tlv.ts";
import * as rsa from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { checkCode, isPinLength } from "./life-cycle.ts";
import { PIN, readSlot } from "./memory.ts";
import {
  Algorithm,
  BLOCK_BYTES,
  KEYS,
  type Role,
  ROLES,
  SET_ENVIRONMENT,
  Tag,
} from "./protocol.ts";
import { refuse } from "./refusal.ts";
import { checkSigningInput, type DigestForms, encodePss, SALT_BYTES } from "./signatures.ts";

export const SESSION_CHART = defineChart("pki session", {
  locked: ["verified"],
  verified: ["locked", "collecting"],
  /** Part of a cryptogram has come. */
  collecting: ["verified", "locked"],
});

/** The PIN's rights, the security environment, and the operations that need both. */
export class Session extends Machine<StateOf<typeof SESSION_CHART>> {
  private role: Role | undefined;
  private algorithm = 0;
  private readonly cryptogram = new FixedBuffer(BLOCK_BYTES);

  constructor(private readonly hardware: Hardware, private readonly digestForms: DigestForms) {
    super(SESSION_CHART, hardware.probe);
  }

  end(): void {
    this.role = undefined;
    this.lock();
  }

  lock(): void {
    this.ensure("locked");
  }

  dropChain(): void {
    if (this.state !== "collecting") return;
    this.probe.note("a new command broke off a chained cryptogram, which is dropped");
    this.enter("verified");
  }

  verify(command: CommandApdu): number {
    if (command.parameters !== 0) return Status.incorrectParameters;
    if (!isPinLength(command.dataLength)) {
      return refuse(this.probe, Status.wrongLength, "a PIN is 4 to 20 ASCII digits, unpadded");
    }
    const status = checkCode(this.hardware, PIN, command.data());
    this.ensure(status === Status.ok ? "verified" : "locked");
    return status;
  }

  manageEnvironment(command: CommandApdu): number {
    const { probe, storage } = this.hardware;
    this.end();
    const role = ROLES.find((role) => KEYS[role].template === command.p2);
    if (command.p1 !== SET_ENVIRONMENT || !role) return Status.incorrectParameters;
    const [key, algorithm, extra] = parseTlv(command.data()) ?? [];
    if (key?.tag !== Tag.key || algorithm?.tag !== Tag.algorithm || extra) {
      return refuse(probe, Status.wrongData, "MSE takes a key (tag 84), then an algorithm (80)");
    }
    const { id } = readSlot(storage, role);
    const given = key.value.toHex();
    if (given !== id) {
      const status = id && id.length !== given.length
        ? Status.wrongLength
        : Status.referenceNotFound;
      return refuse(probe, status, `that is not the ${role} key's identifier; see EF.PrKD`);
    }
    const [code] = algorithm.value;
    if (algorithm.value.length !== 1 || !Object.values<number>(Algorithm).includes(code)) {
      return refuse(probe, Status.wrongData, "the algorithm is one byte, from 01 to 04");
    }
    this.role = role;
    this.algorithm = code;
    return Status.ok;
  }

  /** Alone of the three operations, it leaves the PIN verified. */
  authenticate(command: CommandApdu, response: FixedBuffer): number {
    if (command.parameters !== 0) return Status.incorrectParameters;
    const key = this.keyFor("authentication");
    if (typeof key === "number") return key;
    const capacity = rsa.rsaCapacity(key);
    if (command.dataLength === 0 || command.dataLength > capacity) {
      return refuse(this.probe, Status.wrongLength, `a challenge has 1 to ${capacity} bytes`);
    }
    response.append(rsa.rsaSign(key, command.data()));
    return Status.ok;
  }

  sign(command: CommandApdu, response: FixedBuffer): number {
    const key = this.keyFor("signing");
    if (typeof key === "number") return key;
    const input = command.data();
    const status = checkSigningInput(this.probe, this.algorithm, input, this.digestForms);
    if (status !== Status.ok) return status;
    this.lock();
    response.append(
      this.algorithm === Algorithm.pss
        ? rsa.rsaPrivate(key, encodePss(input, this.hardware.random.bytes(SALT_BYTES)))!
        : rsa.rsaSign(key, input),
    );
    return Status.ok;
  }

  decipher(command: CommandApdu, response: FixedBuffer): number {
    const key = this.keyFor("decryption");
    if (typeof key === "number") return key;
    const status = this.collect(command);
    if (status !== Status.ok || this.state === "collecting") return status;
    this.lock();
    const message = rsa.rsaDecrypt(key, this.cryptogram.toBytes());
    if (message === undefined) {
      return refuse(this.probe, Status.wrongData, "that is no PKCS #1 v1.5 block for this key");
    }
    response.append(message);
    return Status.ok;
  }

  private collect({ cla, bytes, dataOffset, dataLength }: CommandApdu): number {
    const { cryptogram } = this;
    if (this.state !== "collecting") cryptogram.clear();
    const more = (cla & CHAINING) !== 0;
    if (more ? dataLength >= cryptogram.room : dataLength !== cryptogram.room) {
      this.ensure("verified");
      const reason = `a cryptogram has ${BLOCK_BYTES} bytes, and its last part has CLA 00`;
      return refuse(
        this.probe,
        more ? Status.lastCommandOfChainExpected : Status.wrongData,
        reason,
      );
    }
    cryptogram.append(bytes, dataOffset, dataLength);
    this.ensure(more ? "collecting" : "verified");
    return Status.ok;
  }

  /** The key, or the status that says why it may not be used now. */
  private keyFor(role: Role): rsa.RsaPrivateKey | number {
    const { probe, storage } = this.hardware;
    if (this.state === "locked") {
      const reason = "send MSE, then VERIFY: MSE, signing and deciphering each clear the PIN";
      return refuse(probe, Status.securityStatusNotSatisfied, reason);
    }
    if (this.role === undefined) {
      return refuse(probe, Status.conditionsNotSatisfied, "no key is chosen; send MSE first");
    }
    if (this.role !== role || (this.algorithm === Algorithm.rsa) === (role === "signing")) {
      return refuse(probe, Status.wrongData, `MSE chose a key or an algorithm unfit for ${role}`);
    }
    return readSlot(storage, role).key ??
      refuse(probe, Status.conditionsNotSatisfied, `no sound ${role} key was ever loaded`);
  }
}
