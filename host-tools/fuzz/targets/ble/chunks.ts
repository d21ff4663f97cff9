/** GATT writes, which the wallet joins into messages and transfers. An empty input hangs up. */

import { Att, DEFAULT_MTU, MAX_VALUE_BYTES, VALUE_OFFSET } from "../../../../bus/ble/att.ts";
import { Handle } from "../../../../bus/ble/gatt.ts";
import { Channel, encodeFrame } from "../../../../bus/ble/l2cap.ts";
import type { Radio } from "../../../../bus/ble/radio.ts";
import type { Clock } from "../../../../bus/clock.ts";
import { CHUNK_BYTES, MAX_MESSAGE_BYTES, Wait } from "../../../../devices/ble-wallet/protocol.ts";
import { READER_CHART } from "../../../../devices/ble-wallet/reader.ts";
import { TRANSFER_CHART } from "../../../../devices/ble-wallet/transfer.ts";
import { concatenate } from "../../../../firmware/codec/bytes.ts";
import { decodeLatin1, encodeLatin1 } from "../../../../firmware/codec/text.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { ACCESS, openWallet } from "../../../drivers/ble-wallet/pairing.ts";
import type { Session } from "../../../drivers/driver.ts";
import type { BleEnd } from "../../../links/ble/mod.ts";
import type { Action, Case } from "../../case.ts";
import { recordWrites } from "../../recording.ts";
import type { FuzzTarget, Harness } from "../../target.ts";
import { loadExercised } from "../commands.ts";
import { StrictCentral } from "./central.ts";
import { LARGEST_MTU, SUBSCRIBE, WRITE_REQUEST } from "./frames.ts";

const WRITE_HEADER = Uint8Array.of(Att.write, Handle.write, 0);
const HANG_UP = "";
const NAME_CHUNK = "N".repeat(CHUNK_BYTES);
const IMAGE = "/9j/".repeat(60);
const UPDATE = "C0DE".repeat(60);
const OVERLONG = `verify:${"x".repeat(MAX_MESSAGE_BYTES)}\r\n`;

/** What a host does once it is paired: writes, and waits in milliseconds. */
const SCRIPTS: readonly (readonly (string | number)[])[] = [
  [
    ...cut("pubkey:bitcoin,m/49'/0'/0'/0/0\r\n"),
    "PIN_OK\r\nPIN_",
    "OK",
    "BCAST_OK,tron,1",
    HANG_UP,
  ],
  [...cut(btoa("destinationAddress:a,b,1,none\r\n")), btoa("PIN_OK"), "DQo=", "cmVx*", Wait.long],
  ["DATA_NFT_TEXT4SIZE", "Name", "Name", `DATA_NFT_IMG${IMAGE.length}SIZE`, Wait.long]
    .concat(cut(IMAGE, CHUNK_BYTES), Wait.long),
  ["DATA_NFT_TEXT404SIZE", NAME_CHUNK, NAME_CHUNK, Wait.long, NAME_CHUNK, "tail\r\n"],
  [`DATA_OTA${UPDATE.length / 2}SIZE\r\n`, ...cut(`${UPDATE}\r\n`, CHUNK_BYTES)],
  [btoa("DATA_OTA4SIZE"), btoa("C0DE"), btoa("C0DE"), HANG_UP],
  ["DATA_NFT_TEXT0SIZE", btoa("DATA_NFT_IMG8SIZE"), btoa("/9j/4AAQ"), Wait.transfer],
  cut(OVERLONG, MAX_VALUE_BYTES),
  cut(btoa(OVERLONG), MAX_VALUE_BYTES),
];

export async function load(): Promise<FuzzTarget> {
  const { device, exercise } = await loadExercised("ble-wallet");
  return {
    device,
    exercise,
    charts: [READER_CHART, TRANSFER_CHART],
    stream: true,
    async seeds(): Promise<Case[]> {
      const pairing = await recordWrites(device, { ...exercise, tour: pair });
      return SCRIPTS.map((script) => [...pairing, ...script.map(actionOf)]);
    },
    connect: ({ board, station }, malformed) =>
      new ChunkHarness(board.clock, (station.end as BleEnd).radio, malformed),
    repair: (value) => value.subarray(0, MAX_VALUE_BYTES),
  };
}

async function pair({ port }: Session): Promise<void> {
  await openWallet(port, parseFields("argument", ACCESS, {}));
}

function cut(text: string, size = DEFAULT_MTU - VALUE_OFFSET): string[] {
  return text.match(new RegExp(`.{1,${size}}`, "gs"))!;
}

function actionOf(step: string | number): Action {
  return typeof step === "number" ? { wait: step } : { send: encodeLatin1(step) };
}

class ChunkHarness implements Harness {
  private readonly central: StrictCentral;
  private lastReply = "";
  private lastChunk = 0;

  constructor(
    private readonly clock: Clock,
    radio: Radio,
    private readonly malformed: (what: string) => void,
  ) {
    this.central = new StrictCentral(radio, malformed, (value) => this.judge(decodeLatin1(value)));
  }

  feed(value: Uint8Array): void {
    if (value.length === 0) return this.central.disconnect();
    const pdu = concatenate([WRITE_HEADER, value.subarray(0, MAX_VALUE_BYTES)]);
    this.send(encodeFrame(Channel.attributes, pdu));
  }

  /** Silence ends any message, transfer or question, with no need for a new connection. */
  recovers(): boolean {
    this.clock.advance(2 * Wait.person);
    this.lastReply = "";
    this.send(WRITE_REQUEST);
    return this.lastReply.startsWith("ID:");
  }

  private send(frame: Uint8Array): void {
    const frames = this.central.connect() ? [LARGEST_MTU, SUBSCRIBE, frame] : [frame];
    for (const next of frames) this.central.send(true, next);
  }

  private judge(reply: string): void {
    this.lastReply = reply;
    if (!/^[ -~]+(\r\n)?$/.test(reply)) this.malformed("a reply is not a line of text");
    if (!reply.startsWith("GET")) return;
    const chunk = parseInt(reply.slice("GET".length));
    if (chunk !== 1 && chunk !== this.lastChunk + 1) this.malformed("a GET is out of order");
    this.lastChunk = chunk;
  }
}
