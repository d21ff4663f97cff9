import { MAX_MESSAGE_BYTES } from "../../../devices/ble-wallet/protocol.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { type Format, matching } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { addressOn, CHAIN, PATH } from "./accounts.ts";
import { DEVICE_PATIENCE } from "./client.ts";
import { ACCESS, openWallet } from "./pairing.ts";

/** A comma would start another field, and a line ending another command. */
const FIELD = /^[\w:.-]{1,128}$/;
const ADDRESS = matching(FIELD, "an address");
const DETAIL = matching(FIELD, "at most 128 letters and digits");

/** Either may come from a file of many lines, and a command is one line. */
const TRANSACTION: Format<string> = {
  expects: "hex or a JSON object",
  parse(text) {
    if (text.trimStart().startsWith("{")) return text.trim().replace(/[\r\n]\s*/g, " ");
    const digits = text.replace(/\s/g, "");
    return /^(0x)?[0-9a-f]+$/i.test(digits) ? digits : undefined;
  },
};

const sign = defineOperation({
  summary: "have the user approve a payment, and sign its transaction",
  parameters: {
    chain: CHAIN,
    to: { summary: "the destination that the user confirms", format: ADDRESS },
    amount: {
      summary: "for the screen: the fee in the document's dialect, the amount in the app's",
      format: matching(/^\d{1,78}(\.\d{1,30})?$/, "a decimal number"),
    },
    data: { summary: "the unsigned transaction, in the chain's format", format: TRANSACTION },
    path: PATH,
    from: { summary: "the payer, needed only with a path", format: ADDRESS, optional: true },
    ...ACCESS,
  },
  async run({ port }, { chain, to, amount, data, path = chain.path, from, ...access }) {
    if (from === undefined && path !== chain.path) {
      throw new UsageError(`give from: the device only tells the address at ${chain.path}`);
    }
    const command = `sign:${chain.name},${path},${data}`;
    if (encodeUtf8(command).length > MAX_MESSAGE_BYTES) {
      throw new UsageError(`data is too long: a command has at most ${MAX_MESSAGE_BYTES} bytes`);
    }
    const client = await openWallet(port, access);
    from ??= await addressOn(client, chain);
    await client.ask(`destinationAddress:${from},${to},${amount},${chain.name}`, /^Signed_OK$/);
    const reply = new RegExp(`^signResult:(?:${chain.name},)?((?:0x)?(?:[0-9a-f]{2})+)$`, "i");
    const [result] = await client.ask(command, reply, DEVICE_PATIENCE);
    return { chain: chain.name, from, to, result };
  },
});

const reportBroadcast = defineOperation({
  summary: "tell a running device what became of the transaction that it signed last",
  parameters: {
    chain: CHAIN,
    hash: { summary: "its hash, if it was broadcast", format: DETAIL, optional: true },
    error: { summary: "an error code, if it was not", format: DETAIL, optional: true },
    ...ACCESS,
  },
  async run({ port }, { chain, hash, error, ...access }) {
    if ((hash === undefined) === (error === undefined)) {
      throw new UsageError("give either hash or error");
    }
    const { line } = await openWallet(port, access);
    const sent = `${hash ? "BCAST_OK" : "BCAST_FAIL"},${chain.name},${hash ?? error}`;
    await line.send(sent);
    return { sent };
  },
});

export const SIGNING_OPERATIONS: Operations = { sign, "report-broadcast": reportBroadcast };
