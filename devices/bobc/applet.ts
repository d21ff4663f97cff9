import type { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import type { Applet } from "../../firmware/card/applet.ts";
import {
  checkLength,
  deliver,
  NO_DATA,
  type Outcome,
  Refusal,
} from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { formatAddress } from "./address.ts";
import * as blocks from "./blocks.ts";
import { maxAmount } from "./habits.ts";
import { Lock } from "./lock.ts";
import { DEBUG, HABITS, IDENTITY, SOURCES } from "./memory.ts";
import { Proof } from "./proof.ts";
import {
  AID,
  type Answer,
  BITCOIN_NETWORK,
  CLASS,
  DECIMALS,
  ErrorCode,
  Instruction,
  INSTRUCTIONS,
  MAX_DEBUG_BYTES,
  MAX_SOURCES,
  PROTOCOL_VERSION,
  Rejection,
} from "./protocol.ts";
import { Purse } from "./purse.ts";
import type { BobcSettings } from "./settings.ts";
import { getSource } from "./sources.ts";
import { Upload } from "./upload.ts";

type PinBlock = blocks.BlockOf<typeof blocks.GIVE_PIN>;

/** The card has no connection of its own. */
const WANTS_DATA = 1;

/** Unpacks each command's block, hands it to the part that owns it, and packs the answer. */
export class BobcApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  /** No command is chained, so the class 90 is as wrong as any other. */
  readonly handlesChaining = true;
  private readonly lock: Lock;
  private readonly purse: Purse;
  private readonly upload: Upload;
  private readonly proof: Proof;

  constructor(private readonly hardware: Hardware, private readonly settings: BobcSettings) {
    this.lock = new Lock(hardware, settings);
    this.purse = new Purse(hardware, settings, this.lock);
    this.upload = new Upload(hardware);
    this.proof = new Proof(hardware, settings);
  }

  select(): number {
    return Status.ok;
  }

  delayBefore(instruction: number): number {
    const waits = instruction === Instruction.DelayUnlockCard && this.lock.state === "locked";
    return waits ? this.settings["unlock-time"] : 0;
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    const outcome = checkHeader(command) ?? this.run(command.ins, command.data());
    return deliver(outcome, response, this.hardware.probe);
  }

  private run(instruction: number, data: Uint8Array): Outcome {
    const { lock, purse, upload, proof, hardware: { storage } } = this;
    switch (instruction) {
      case Instruction.Network:
        return this.constant(data, BITCOIN_NETWORK);
      case Instruction.Protocol:
        return this.constant(data, PROTOCOL_VERSION);
      case Instruction.Decimals:
        return this.constant(data, DECIMALS);
      case Instruction.WantData:
        return this.constant(data, WANTS_DATA);
      case Instruction.MaxSources:
        return this.constant(data, MAX_SOURCES);
      case Instruction.Addresses:
        return encodeLatin1(formatAddress(IDENTITY.require(storage).address));
      case Instruction.Debug:
        return encodeLatin1(DEBUG.require(storage));
      case Instruction.MaxAmount:
        return this.update(data, blocks.AMOUNT, () => maxAmount(HABITS.require(storage)));
      case Instruction.RequestPayment:
        return this.update(data, blocks.REQUEST_PAYMENT, (block) => purse.requestPayment(block));
      case Instruction.WaitingCharge:
        return this.update(data, blocks.WAITING_CHARGE, () => purse.waitingCharge());
      case Instruction.GivePINGetTx:
        return this.update(data, blocks.GIVE_PIN, (block) => this.givePin(block));
      case Instruction.GetSources:
        return this.update(data, blocks.GET_SOURCES, ({ index }) => getSource(storage, index));
      case Instruction.GiveTX:
        return this.update(data, blocks.GIVE_TRANSACTION, (block) => upload.givePacket(block));
      case Instruction.GiveHeader:
        return this.update(data, blocks.GIVE_HEADER, (block) => proof.giveHeader(block));
      case Instruction.GiveHash:
        return this.update(data, blocks.GIVE_HASH, (block) => proof.giveHash(block));
      case Instruction.DumpTXSources:
        return checkLength(data, 0, "empty") ?? this.dumpSources();
      case Instruction.DelayUnlockCard:
        return this.update(data, blocks.INTEGER, () => ({ value: lock.countDown() }));
      case Instruction.ResetPinCode:
        return this.update(data, blocks.resetPinLayout(data), (block) => lock.resetPin(block));
      default:
        return new Refusal(Status.instructionNotSupported, "BOBC 0.0 has no such command");
    }
  }

  /** The unverified sources go, and with them any that a proof is about. */
  private givePin(block: PinBlock): Answer<PinBlock> {
    this.proof.abandon();
    return this.purse.givePin(block);
  }

  private dumpSources(): Outcome {
    this.proof.abandon();
    SOURCES.write(this.hardware.storage, []);
    return NO_DATA;
  }

  private constant(data: Uint8Array, value: number): Outcome {
    return this.update(data, blocks.INTEGER, () => ({ value }));
  }

  private update<Block>(
    data: Uint8Array,
    layout: blocks.Layout<Block>,
    handle: (block: Block) => Answer<Block>,
  ): Outcome {
    const refusal = checkLength(data, layout.size!, `the command's block of ${layout.size} bytes`);
    if (refusal) return refusal;
    const block = layout.decode(data);
    const answer = handle(block);
    const changes = answer instanceof Rejection ? this.reject(answer) : answer;
    // A layout passes over the fields that it lacks.
    return layout.encode({ ...block, error: ErrorCode.none, accepted: 0, ...changes });
  }

  private reject({ error, reason, fields }: Rejection): Rejection["fields"] {
    const { probe, storage } = this.hardware;
    probe.note(error === ErrorCode.none ? reason : `error ${error}: ${reason}`);
    DEBUG.write(storage, reason.slice(0, MAX_DEBUG_BYTES));
    return { error, ...fields };
  }
}

function checkHeader({ cla, parameters }: CommandApdu): Refusal | undefined {
  if (cla !== CLASS) return new Refusal(Status.classNotSupported, "CLA must be 80");
  if (parameters !== 0) return new Refusal(Status.incorrectParameters, "P1 and P2 must be 00");
  return undefined;
}
