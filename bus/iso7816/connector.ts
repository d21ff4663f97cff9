import { CommandApdu, HEADER_BYTES, STATUS_BYTES } from "../../firmware/card/apdu.ts";
import type { InstructionNames } from "../../firmware/card/applet.ts";
import { describeStatus } from "../../firmware/card/status.ts";
import { concatenate, viewOf } from "../../firmware/codec/bytes.ts";
import { formatHex, formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Connector, Decoded, Decoder } from "../device.ts";
import type { Direction } from "../wire.ts";
import { atrHolds, atrLength, PPS_START, readAtr } from "./atr.ts";
import { Block, MAX_BLOCK_BYTES, MAX_FIELD_SIZE, PROLOGUE_BYTES, RESPONSE } from "./block.ts";
import { brief, TlvOutline } from "./tlv-outline.ts";

const GET_RESPONSE = 0xc0;
const COMMON_INSTRUCTIONS: InstructionNames = { 0xa4: "SELECT", [GET_RESPONSE]: "GET RESPONSE" };
const REQUEST_NAMES = ["RESYNCH", "IFS", "ABORT", "WTX"];
const COMPLAINTS = ["", ", checksum error", ", other error"];
const PROPRIETARY_CLASS = 0x80;
const CHAINING_BIT = 0x10;
/** As the first byte of a status. */
const MORE_TO_GET = 0x61;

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
    createDecoder(options) {
      const listener = new LineListener(options?.detailed ? withTlv(decodeApdu) : decodeApdu);
      return (direction, bytes) => listener.decode(direction, bytes);
    },
  };
}

/** Adds the objects in each APDU's data. Those of a chain come with its last APDU. */
function withTlv(decodeApdu: Decoder): Decoder {
  const [commands, responses] = [new TlvOutline(), new TlvOutline()];
  let lastInstruction: number | undefined;
  function inCommand(apdu: Uint8Array): Decoded[] {
    const command = parseCommand(apdu);
    if (command?.ins !== GET_RESPONSE) responses.clear();
    if (command?.ins !== lastInstruction) commands.clear();
    lastInstruction = command?.ins;
    // A proprietary class may use the chaining bit for something else.
    const chained = (apdu[0] & (PROPRIETARY_CLASS | CHAINING_BIT)) === CHAINING_BIT;
    return command ? commands.add(command.data(), chained) : [];
  }
  function inResponse(apdu: Uint8Array): Decoded[] {
    return responses.add(apdu.subarray(0, -STATUS_BYTES), apdu.at(-STATUS_BYTES) === MORE_TO_GET);
  }
  return (direction, apdu) => [
    ...decodeApdu(direction, apdu),
    ...direction === "in" ? inCommand(apdu) : inResponse(apdu),
  ];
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
    return [{ layer: "t1", text: describeBlock(block), routine: COMPLAINTS[block.pcb & 3] === "" }];
  }

  private information(direction: Direction): Decoded[] {
    const { sequence, more, fieldLength, bytes } = this.block;
    const text = describeBlock(this.block);
    if (sequence !== this.sequences[direction]) return [{ layer: "t1", text: `${text}, again` }];
    this.sequences[direction] ^= 1;
    const chain = this.chains[direction];
    chain.push(bytes.slice(PROLOGUE_BYTES, PROLOGUE_BYTES + fieldLength));
    const apdu = more ? [] : this.decodeApdu(direction, concatenate(chain.splice(0)));
    return [{ layer: "t1", text, routine: true }, ...apdu];
  }

  private supervisory(): Decoded {
    const name = REQUEST_NAMES[this.block.pcb & 3];
    if (name === "RESYNCH") this.restart();
    if (name === "ABORT") this.chains = { in: [], out: [] };
    return { layer: "t1", text: describeBlock(this.block), routine: name === "IFS" };
  }

  private restart(): void {
    this.chains = { in: [], out: [] };
    this.sequences = { in: 0, out: 0 };
  }
}

/** A valid block, in the standard's notation. */
export function describeBlock({ kind, pcb, sequence, more, fieldLength, value }: Block): string {
  if (kind === "I") return `I(${sequence}${more ? ", more" : ""}), ${fieldLength} bytes`;
  if (kind === "R") return `R(${sequence})${COMPLAINTS[pcb & 3]}`;
  const role = pcb & RESPONSE ? "response" : "request";
  return `S(${REQUEST_NAMES[pcb & 3]} ${role})${fieldLength > 0 ? ` ${value}` : ""}`;
}

function parseCommand(apdu: Uint8Array): CommandApdu | undefined {
  const command = new CommandApdu();
  return apdu.length >= HEADER_BYTES && command.parse(apdu, apdu.length) ? command : undefined;
}

function describeCommand(apdu: Uint8Array, names: InstructionNames): string {
  const command = parseCommand(apdu);
  if (command === undefined) return `malformed APDU ${brief(apdu)}`;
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
