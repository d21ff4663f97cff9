import { CommandApdu, HEADER_BYTES, STATUS_BYTES } from "../../firmware/card/apdu.ts";
import type { InstructionNames } from "../../firmware/card/applet.ts";
import { describeStatus } from "../../firmware/card/status.ts";
import { concatenate, viewOf } from "../../firmware/codec/bytes.ts";
import { formatHex, formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Connector, Decoded, Decoder } from "../device.ts";
import type { Direction } from "../wire.ts";
import { atrHolds, atrLength, PPS_START, readAtr } from "./atr.ts";
import { Block, MAX_BLOCK_BYTES, MAX_FIELD_SIZE, PROLOGUE_BYTES, RESPONSE } from "./block.ts";

const COMMON_INSTRUCTIONS: InstructionNames = { 0xa4: "SELECT", 0xc0: "GET RESPONSE" };
const REQUEST_NAMES = ["RESYNCH", "IFS", "ABORT", "WTX"];
const COMPLAINTS = ["", ", checksum error", ", other error"];
const MAX_SHOWN_BYTES = 48;

/** A card's I/O line. Its frames are runs of characters, while a driver's are APDUs. */
export function cardConnector(instructions: InstructionNames): Connector {
  const names = { ...COMMON_INSTRUCTIONS, ...instructions };
  const decodeApdu: Decoder = (direction, apdu) => [{
    layer: "apdu",
    text: direction === "in" ? describeCommand(apdu, names) : describeResponse(apdu),
  }];
  return {
    name: "card",
    link: "iso7816",
    stream: true,
    decodeMessage: decodeApdu,
    createDecoder() {
      const listener = new LineListener(decodeApdu);
      return (direction, bytes) => listener.decode(direction, bytes);
    },
  };
}

/** Follows both ends of T=1, each of which sends a whole block at a time. */
export class LineListener {
  private readonly block = new Block();
  private chains: Record<Direction, Uint8Array[]> = { in: [], out: [] };
  private sequences: Record<Direction, number> = { in: 0, out: 0 };

  constructor(private readonly decodeApdu: Decoder) {}

  decode(direction: Direction, bytes: Uint8Array): Decoded[] {
    const { block } = this;
    if (atrLength(bytes, bytes.length) === bytes.length && atrHolds(bytes, bytes.length)) {
      block.usesCrc = readAtr(bytes).usesCrc;
      this.restart();
      return [{ layer: "atr", text: `ATR ${formatHex(bytes, " ")}` }];
    }
    if (bytes[0] === PPS_START) {
      return [{ layer: "pps", text: `PPS ${brief(bytes)}`, routine: true }];
    }
    block.clear();
    block.append(bytes, 0, Math.min(bytes.length, MAX_BLOCK_BYTES));
    const sound = block.wholeLength === bytes.length && block.checksumHolds;
    if (!sound || !block.isValid(MAX_FIELD_SIZE)) {
      return [{ layer: "t1", text: `damaged block ${brief(bytes)}` }];
    }
    if (block.kind === "I") return this.information(direction);
    if (block.kind === "S") return [this.supervisory()];
    const complaint = COMPLAINTS[block.pcb & 3];
    return [{ layer: "t1", text: `R(${block.sequence})${complaint}`, routine: complaint === "" }];
  }

  private information(direction: Direction): Decoded[] {
    const { sequence, more, fieldLength, bytes } = this.block;
    const text = `I(${sequence}${more ? ", more" : ""}), ${fieldLength} bytes`;
    if (sequence !== this.sequences[direction]) return [{ layer: "t1", text: `${text}, again` }];
    this.sequences[direction] ^= 1;
    const chain = this.chains[direction];
    chain.push(bytes.slice(PROLOGUE_BYTES, PROLOGUE_BYTES + fieldLength));
    const apdu = more ? [] : this.decodeApdu(direction, concatenate(chain.splice(0)));
    return [{ layer: "t1", text, routine: true }, ...apdu];
  }

  private supervisory(): Decoded {
    const { pcb, fieldLength, value } = this.block;
    const name = REQUEST_NAMES[pcb & 3];
    if (name === "RESYNCH") this.restart();
    if (name === "ABORT") this.chains = { in: [], out: [] };
    const role = pcb & RESPONSE ? "response" : "request";
    const text = `S(${name} ${role})${fieldLength > 0 ? ` ${value}` : ""}`;
    return { layer: "t1", text, routine: name === "IFS" };
  }

  private restart(): void {
    this.chains = { in: [], out: [] };
    this.sequences = { in: 0, out: 0 };
  }
}

function describeCommand(apdu: Uint8Array, names: InstructionNames): string {
  const command = new CommandApdu();
  if (apdu.length < HEADER_BYTES || !command.parse(apdu, apdu.length)) {
    return `malformed APDU ${brief(apdu)}`;
  }
  return [
    names[command.ins] ?? `INS ${formatHexNumber(command.ins)}`,
    `(${formatHex(apdu.subarray(0, HEADER_BYTES), " ")})`,
    brief(command.data()),
    command.expectedLength > 0 && `Ne ${command.expectedLength}`,
  ].filter(Boolean).join(" ");
}

function describeResponse(apdu: Uint8Array): string {
  const end = apdu.length - STATUS_BYTES;
  if (end < 0) return `malformed response ${brief(apdu)}`;
  const status = describeStatus(viewOf(apdu).getUint16(end));
  return end === 0 ? status : `${status}: ${brief(apdu.subarray(0, end))}`;
}

function brief(bytes: Uint8Array): string {
  const shown = formatHex(bytes.subarray(0, MAX_SHOWN_BYTES));
  return bytes.length > MAX_SHOWN_BYTES ? `${shown}... (${bytes.length} bytes)` : shown;
}
