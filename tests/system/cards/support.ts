import { fileURLToPath } from "node:url";
import { PYTHON } from "../support/pcscd.ts";

export const ATR = "3bfe1800008131fe458031815448534d31738021408107fa";
export const SELECT = "00a404000be82b0601040181c31f020200";
export const CASE_1 = "80f10000";
export const GET_INFO = "80f0000000";
export const OK = "9000";
/** What GET INFO gives straight after a reset, and after `CASE_1`. */
export const NOTHING_RECORDED = "00".repeat(12) + OK;
export const CASE_1_RECORDED = CASE_1 + "00".repeat(8) + OK;
/** SCARD_W_REMOVED_CARD */
export const REMOVED = "error 80100069";

export const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
export const word = (number) => number.toString(16).padStart(4, "0");
/** The first `length` bytes of the test card's endless pattern. */
export const pattern = (length) => "".padEnd(2 * length, "a55a0000ffffcafebabe");
/** An extended case 4 command that carries `length` bytes and asks for as many. */
export const echo = (length) => `80f4${word(length)}00${word(length)}${pattern(length)}0000`;

/** Starts client.py on a card. `ask` gives it a line and waits for its answer. */
export async function connect(pcsc, card = pcsc.card) {
  const client = pcsc.spawn(PYTHON, [beside("client.py"), card.reader]);
  async function ask(line) {
    const index = client.lines.length;
    await client.type(line);
    await client.until(() => client.lines.length > index);
    return client.lines[index];
  }
  return { ask, atr: await ask("connect") };
}
