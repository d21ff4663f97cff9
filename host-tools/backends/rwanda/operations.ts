/** What a tax officer does without the server. */

import {
  isSigned,
  parseReceiptData,
  parseStamp,
  type Receipt,
} from "../../../devices/sdc/receipt.ts";
import { decryptInternalData } from "../../../devices/sdc/signature.ts";
import { formatSmsTask } from "../../../devices/sdc/task.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { BOOLEAN, TEXT } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import { defineOperation, type Operations } from "../../drivers/driver.ts";
import { attempt } from "../../system/errors.ts";
import { readInput } from "../../system/files.ts";
import type { BackendEvent } from "../backend.ts";
import { openAudit } from "./audit-file.ts";
import { Auditor } from "./auditor.ts";
import { count, refusalEvent } from "./events.ts";
import { ALL_KEYS, type KeySettings, loadKeys, readImage } from "./keys.ts";
import { ORDER_FIELDS, toOrder } from "./orders.ts";
import { parsePrintedReceipt, undashed } from "./printed.ts";
import { nameOf, verifyReceipt } from "./verify.ts";

const verify = defineOperation({
  summary: "check a receipt's signature and internal data",
  parameters: {
    receipt: { summary: "the printed text, as in receipt=@FILE", format: TEXT, optional: true },
    request: { summary: "or else the data of command C6", format: TEXT, optional: true },
    response: { summary: "with the data of the reply to C8", format: TEXT, optional: true },
  },
  async run(settings: KeySettings, given) {
    const receipt = readReceipt(given.receipt, given.request, given.response);
    const name = nameOf(receipt);
    if (!isSigned(receipt.data.type)) {
      throw new Failure(
        `receipt ${name} is not official: only normal and copy receipts are signed`,
      );
    }
    const keys = await loadKeys(settings, ["intkey", "shakey"]);
    const { problems, internal } = verifyReceipt(keys, receipt);
    if (problems.length > 0) {
      throw new Failure(`receipt ${name} is invalid: ${problems.join("; ")}`);
    }
    return { valid: true, serial: receipt.stamp.serial, receipt: name, internal };
  },
});

const audit = defineOperation({
  summary: "decrypt and verify local audits",
  parameters: {
    path: { summary: "an SD card's folder, or one audit file", format: TEXT },
    strict: {
      summary: "whether to fail on findings or list them",
      format: BOOLEAN,
      default: "true",
    },
  },
  async run(settings: KeySettings, { path, strict }) {
    const keys = await loadKeys(settings, ALL_KEYS);
    const auditor = new Auditor(keys);
    const events = auditFiles(path).flatMap((file): BackendEvent[] => {
      try {
        // Every file holds the device's whole history, so a receipt seen before is no news.
        return auditor.examine(openAudit(keys.key, readInput(file)), "everything")
          .filter(({ kind }) => kind !== "resent");
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        return [refusalEvent(file, error.message)];
      }
    });
    const findings = events.filter(({ finding }) => finding);
    if (!strict || findings.length === 0) return { findings: findings.length, events };
    const tally = count(findings.length, "finding");
    throw new Failure(`${findings[0].text} (${tally} in all; strict=false lists everything)`);
  },
  render: ({ events }) => events.map(({ text }) => text).join("\n"),
});

const decrypt = defineOperation({
  summary: "show the totals in a receipt's internal data",
  parameters: { data: { summary: "the internal data, with or without dashes", format: TEXT } },
  async run(settings: KeySettings, { data }) {
    const { intkey } = await loadKeys(settings, ["intkey"]);
    const internal = decryptInternalData(intkey, undashed(data));
    if (internal !== undefined) return internal;
    throw new UsageError(`${quote(data)} is not internal data, which is 16 bytes in base 32`);
  },
});

const sms = defineOperation({
  summary: "make the text of an SMS that gives an SDC a task",
  parameters: ORDER_FIELDS,
  async run({ image }: KeySettings, values) {
    const serial = values.ssn ?? (image && (await readImage(image)).serial);
    if (!serial) throw new UsageError("name the SDC: give ssn=SERIAL or --set image=FILE");
    return { text: formatSmsTask({ ...toOrder(values), serial }) };
  },
  render: ({ text }) => text,
});

export const operations: Operations<KeySettings> = { verify, audit, decrypt, sms };

function readReceipt(printed?: string, request?: string, response?: string): Receipt {
  if (printed !== undefined && (request ?? response) === undefined) {
    return parsePrintedReceipt(printed);
  }
  if (printed !== undefined || request === undefined || response === undefined) {
    throw new UsageError("give either receipt=@FILE, or both request= and response=");
  }
  const [data, stamp] = [parseReceiptData(request), parseStamp(response)];
  if (data instanceof Malformed) throw new UsageError(`request: ${data.reason}`);
  if (stamp instanceof Malformed) throw new UsageError(`response: ${stamp.reason}`);
  return { data, stamp };
}

/** Oldest first, since a file's name ends in its time (14.3). */
function auditFiles(path: string): string[] {
  if (!attempt(`read ${path}`, () => Deno.statSync(path)).isDirectory) return [path];
  const names = attempt(`read ${path}`, () => [...Deno.readDirSync(path)])
    .map(({ name }) => name).filter((name) => /^[^.].*\.bin$/i.test(name));
  if (names.length === 0) throw new Failure(`${path} holds no audit files (*.bin)`);
  return names.sort().map((name) => `${path}/${name}`);
}
