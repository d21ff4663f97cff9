/** Chapter 4's copy of the buffer. No till may read it, so this needs the module itself. */

import { join } from "node:path";
import { p256 } from "@noble/curves/nist.js";
import { exportRecords, isCorrupt } from "../../../devices/fdm/buffer.ts";
import { IDENTITY } from "../../../devices/fdm/identity.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { publicKeyPem } from "../../../firmware/crypto/pem.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { integer, TEXT } from "../../../firmware/fields.ts";
import { attempt } from "../../system/errors.ts";
import { defineOperation } from "../driver.ts";

const NAME_DIGITS = 9;

export const exportBuffer = defineOperation({
  summary: "copy the buffer for the back office, as files that OpenSSL can verify",
  parameters: {
    folder: { summary: "a new or empty folder", format: TEXT },
    from: {
      summary: "the first position to copy",
      format: integer(0, Number.MAX_SAFE_INTEGER),
      default: "0",
    },
  },
  run(session, { folder, from }) {
    const { storage } = session.simulation().board;
    const append = openEmptyFolder(folder);
    append("public-key.pem", publicKeyPem(IDENTITY.require(storage).key));
    const summary = { folder, events: 0, corrupt: 0, next: from };
    for (const record of exportRecords(storage, from)) {
      append("events.jsonl", `${JSON.stringify(record)}\n`);
      summary.next = record.position + 1;
      summary[isCorrupt(record) ? "corrupt" : "events"]++;
      if (isCorrupt(record)) continue;
      const name = String(record.position).padStart(NAME_DIGITS, "0");
      append(`${name}.json`, record.canonical);
      append(`${name}.sig`, inDer(record.digitalSignature));
    }
    return summary;
  },
});

/** Gives the way to write in it. */
function openEmptyFolder(folder: string): (name: string, content: string | Uint8Array) => void {
  const action = `write in ${folder}`;
  attempt(action, () => Deno.mkdirSync(folder, { recursive: true }));
  if (attempt(action, () => [...Deno.readDirSync(folder)]).length > 0) {
    throw new UsageError(`${folder} is not empty, and an export overwrites nothing`);
  }
  return (name, content) => {
    const bytes = typeof content === "string" ? encodeUtf8(content) : content;
    attempt(action, () => Deno.writeFileSync(join(folder, name), bytes, { append: true }));
  };
}

/** The module gives r and s side by side, and OpenSSL wants them in ASN.1. */
function inDer(signature: string): Uint8Array {
  return p256.Signature.fromBytes(Uint8Array.fromBase64(signature), "compact").toBytes("der");
}
