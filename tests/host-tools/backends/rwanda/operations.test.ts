import assert from "node:assert/strict";
import { formatReceiptData, formatStamp } from "../../../../devices/sdc/receipt.ts";
import { scratch } from "../../../support/cli.ts";
import { auditFile, HEX_KEYS, history, operate, SERIAL } from "./fixtures.ts";

const dashed = (text) => text.match(/.{1,4}/g).join("-");
const { data, stamp } = history("NS NR")[1];
const PRINTED = `
           Corner Shop
         TIN: 123456789
             REFUND
Tea 1184.00x 1.00      -1184.00B
TOTAL                   -1184.00
TOTAL B-18.00%          -1184.00
TOTAL TAX B              -180.61
TOTAL TAX                -180.61
        SDC INFORMATION
Date: 2/3/2026    Time: 10:00:00
SDC ID:             ${SERIAL}
RECEIPT NUMBER:           2/2 NR
         Internal Data:
${dashed(stamp.internalData)}
       Receipt Signature:
      ${dashed(stamp.signature)}
RECEIPT NUMBER:                2
DATE: 02/03/2026  TIME: 10:00:00
MRC:                 ABC01012345
`;

Deno.test("verify reads a printed receipt, in any case and with any line ending", async () => {
  for (
    const receipt of [
      PRINTED,
      PRINTED.replaceAll("\n", "\r\n"),
      PRINTED.toLowerCase().replace("abc01012345", data.mrc),
    ]
  ) {
    assert.equal((await operate("verify", { receipt })).internal.refundTax, 180);
  }
});

Deno.test("verify refuses a receipt that is altered, incomplete or not official", async () => {
  for (
    const [from, to, reason] of [
      [/1184/g, "1084", /2\/2 NR is invalid: the signature does not match/],
      [/MRC.*/, "", /no readable line "MRC"/],
      ["2/3/2026", "30/2/2026", /not a real date/],
      ["SDC INFORMATION", "", /no line "SDC INFORMATION"/],
      ["2/2 NR", "2/2 TR", /not official/],
    ]
  ) await assert.rejects(operate("verify", { receipt: PRINTED.replace(from, to) }), reason);
});

Deno.test("verify takes the data of C6 and C8, and names a wrong or missing key", async () => {
  const given = { request: formatReceiptData(data), response: formatStamp(stamp) };
  assert.equal((await operate("verify", given)).valid, true);
  await assert.rejects(
    operate("verify", given, { ...HEX_KEYS, intkey: HEX_KEYS.key }),
    /wrong intkey/,
  );
  await assert.rejects(operate("verify", given, { intkey: HEX_KEYS.intkey }), /shakey is missing/);
  await assert.rejects(operate("verify", { request: given.request }), /give either/);
});

Deno.test("decrypt opens the AES-256 example of FIPS 197", async () => {
  const intkey = Uint8Array.from({ length: 32 }, (_, index) => index).toHex();
  assert.deepEqual(
    await operate("decrypt", { data: "r2rl-pssr-m5c3-72x4-jgie-wsla-re" }, { intkey }),
    {
      salesTax: 0x0011223344,
      refundTax: 0x5566778899,
      zReports: 0xaabb,
      totalCounter: 0xccddeeff,
    },
  );
  await assert.rejects(operate("decrypt", { data: "ABCD" }), /not internal data/);
});

Deno.test("audit reads a folder, where each file must hold the whole history", async () => {
  using card = scratch();
  const { path } = card;
  await assert.rejects(operate("audit", { path }), /no audit files/);
  const receipts = history("NS NS NS");
  Deno.writeFileSync(card.file(`${SERIAL}_20260302100000.bin`), auditFile(receipts.slice(0, 2)));
  Deno.writeFileSync(card.file(`${SERIAL}_20260303100000.BIN`), auditFile(receipts));
  const { events } = await operate("audit", { path });
  assert.deepEqual(events.flatMap(({ verified }) => verified ?? []), [2, 3]);

  Deno.writeFileSync(card.file(`${SERIAL}_20260304100000.bin`), auditFile(receipts.slice(1)));
  Deno.writeFileSync(card.file("stray.bin"), new Uint8Array(32));
  await assert.rejects(operate("audit", { path }), /normal receipt 1 is missing \(2 findings/);
  assert.equal((await operate("audit", { path, strict: "false" })).events.at(-1).event, "refused");
});

Deno.test("sms gives the six rows of a task", async () => {
  const { text } = await operate("sms", {
    ssn: SERIAL,
    taskpat: "z1",
    tasksd: "12/06/2012 13:45:33",
  });
  assert.equal(text, `${SERIAL}\nZ1\n1\n2012-06-12T13:45:33\n2099-12-31T23:59:59\n60`);
  await assert.rejects(operate("sms", {}), /name the SDC/);
});
