import assert from "node:assert/strict";
import { zReportXml } from "../../../../devices/sdc/report.ts";
import { addToDay, NO_TOTALS } from "../../../../devices/sdc/totals.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { auditFile, authority, encrypt, HEADERS, history, reportXml, SERIAL } from "./fixtures.ts";

const gapsOf = (server) => server.named("gap").map(({ type, first, last }) => [type, first, last]);

Deno.test("a sound audit gives an event for each receipt and Z report, and no finding", async () => {
  const server = await authority();
  const receipts = history("NS NS CS TS NR PS NS");
  const day = { ...receipts.reduce(addToDay, undefined), number: 1, totals: NO_TOTALS };
  assert.equal((await server.post(encrypt(reportXml(receipts, zReportXml(day))))).status, 0);
  assert.deepEqual(server.named("receipt").map(({ valid }) => valid), Array(7).fill(true));
  assert.deepEqual(server.named("receipt")[6].internal, {
    salesTax: 541,
    refundTax: 180,
    zReports: 0,
    totalCounter: 7,
  });
  assert.match(server.named("z-report")[0].text, /7 receipts, sales 3552.00, refunds 1184.00/);
  assert.match(server.named("audit")[0].text, /7 receipts, 5 verified, 1 Z report, 0 findings/);
});

Deno.test("each kind of alteration is named", async () => {
  const [first, second] = history("NS NS");
  const understated = history("NS NS", "90.00")[1];
  const xml = reportXml([first, second]);
  for (
    const [from, to, problem] of [
      ["<vt2>180.61", "<vt2>180.60", /signature does not match/],
      [second.stamp.signature, "", /signature does not match/],
      [second.stamp.internalData, first.stamp.internalData, /internal data is not this receipt's/],
      [second.stamp.internalData, understated.stamp.internalData, /tax grew by 0, not by 180.61/],
      ["<ta>1184.00", "<ta>1.00", /total is not the sum/],
      ["<tt>S</tt><rtcnt>", "<tt>R</tt><rtcnt>", /label is NS but the SDC's is NR/],
      ["<tin>123456789", "<tin>987654321", /TIN is not the device's/],
    ]
  ) {
    const server = await authority();
    assert.equal((await server.post(encrypt(xml.replace(from, to)))).status, 0);
    assert.match(server.named("receipt").flatMap(({ problems }) => problems).join(), problem);
  }
});

Deno.test("a gap is one event, within an audit or between two", async () => {
  const server = await authority();
  const receipts = history("NS NS NS NS NS NS NS NS");
  await server.post(auditFile([receipts[1], receipts[4]]));
  await server.post(auditFile(receipts.slice(6)));
  assert.deepEqual(gapsOf(server), [["N", 3, 4], ["N", 6, 6]]);
});

Deno.test("types that the task leaves out, and an earlier period, make no gap", async () => {
  const server = await authority();
  const normal = history("NS TS NS CS NS NS").filter(({ data }) => data.type === "N");
  await server.post(auditFile(normal.slice(2)));
  await server.post(auditFile(normal.slice(0, 2)));
  assert.deepEqual(server.named("audit").map(({ findings }) => findings), [0, 0]);
});

Deno.test("a receipt sent again is told from a counter used again", async () => {
  const server = await authority();
  const [receipt] = history("NS");
  await server.post(auditFile([receipt]));
  await server.post(auditFile([receipt, receipt]));
  await server.post(auditFile(history("NS", "1.00")));
  await server.post(auditFile(history("CS")));
  assert.deepEqual(server.named("repeat").map(({ kind, finding }) => [kind, finding]), [
    ["resent", false],
    ["duplicate", true],
    ["conflict", true],
    ["conflict", true],
  ]);
});

Deno.test("a bad audit is refused with its cause, and nothing of it is taken", async () => {
  const xml = reportXml(history("NS NS"));
  const file = encrypt(xml);
  const server = await authority();
  for (
    const [body, reason, headers] of [
      [new Uint8Array(), /empty/],
      [encodeUtf8(xml), /plain XML/],
      [file.subarray(0, 100), /not whole AES blocks/],
      [file.subarray(0, 160), /cut short/],
      [new Uint8Array(64 * 1024 * 1024 + 16), /over 64 MiB/],
      [encrypt(xml + "x".repeat(40)), /more than padding/],
      [encrypt(xml.replace("</rcpt>", "")), /XML is broken/],
      [encrypt(xml.replace("<report>", '<!DOCTYPE report [<!ENTITY a "b">]><report>')), /entity/],
      [encrypt(xml.replace("<txt>", "<txt>&a;")), /not a known entity/],
      [encrypt(reportXml([], "<a>".repeat(99) + "</a>".repeat(99))), /nest/],
      [encrypt(xml.replace("<rrn>2", "<rrn>two")), /<rrn> in <cisreq> of <rcpt> 2 must be a whole/],
      [encrypt(xml.replace(/<status>.*<\/status>/, "")), /has no <status>/],
      [file, /lack TMM, TSW, TSS/, { TSN: SERIAL }],
      [file, /TSS header must be 1.00/, { ...HEADERS, TSS: "2.00" }],
      [file, /text\/xml/, { ...HEADERS, "content-type": "text/plain" }],
      [file, /audit's own serial/, { ...HEADERS, TSN: "SDC000000001" }],
    ]
  ) {
    const { status, message } = await server.post(body, headers);
    assert.equal(status, 1);
    assert.match(message, reason);
    assert.equal(server.named("refused").at(-1).reason, message);
  }
  assert.deepEqual(server.named("receipt"), []);
  assert.match(
    (await (await authority({ key: "44".repeat(32) })).post(file)).message,
    /key is wrong/,
  );
});

Deno.test("tasks are issued once each, in order, to the device they are for", async () => {
  const server = await authority({ taskpat: "z1", taskid: "7" });
  const queue = (task) => server.request("POST", "/tasks", encodeUtf8(JSON.stringify(task)));
  assert.equal(queue({ ssn: "SDC000000001", taskid: 8 }).status, 201);
  queue({ ssn: SERIAL, taskid: 9, tasksd: "2026-03-02T10:00:00", taskprd: 5 });

  assert.equal((await server.post(new Uint8Array())).status, 1);
  const first = await server.post(auditFile([]));
  assert.deepEqual([first.serial, first.pattern, first.id], [SERIAL, "Z1", "7"]);
  const { id, start, interval } = await server.post(auditFile([]));
  assert.deepEqual([id, start, interval], ["9", Date.parse("2026-03-02T08:00:00Z"), 5]);
  assert.equal((await server.post(auditFile([]))).status, 0);
  const { tasks } = await server.request("GET", "/tasks").json();
  assert.deepEqual(tasks.map(({ taskid }) => taskid), ["8"]);
});

Deno.test("a bad task or method is refused", async () => {
  const server = await authority();
  for (
    const [body, reason] of [
      ["[]", /JSON object/],
      ['{"taskpat":"XX"}', /taskpat must be/],
      ['{"taskip":1}', /did you mean taskid/],
      ['{"tasked":"01/01/1999 00:00:00"}', /before it starts/],
      [" ".repeat(5000), /at most 4096 bytes/],
    ]
  ) {
    const response = server.request("POST", "/tasks", encodeUtf8(body));
    assert.equal(response.status, 400);
    assert.match((await response.json()).error, reason);
  }
  assert.equal(server.request("GET", "/report").status, 405);
  assert.equal(server.request("DELETE", "/tasks").status, 405);
});

Deno.test("a long audit is read whole, and a fault late in it is still placed", async () => {
  const server = await authority();
  const xml = reportXml(history(Array(1000).fill("TS").join(" ")))
    .replaceAll("<txt>", "<txt><![CDATA[</rcpt>]]>");
  await server.post(encrypt(xml));
  assert.match(server.named("audit")[0].text, /1000 receipts, .* 0 findings/);
  const { message } = await server.post(encrypt(xml.replace("<rrn>999</rrn>", "<rrn>999")));
  assert.match(message, /broken at line 1002/);
});

Deno.test("one outsized receipt is refused", async () => {
  const server = await authority();
  const xml = reportXml(history("NS")).replace("<txt>", `<txt>${"x".repeat(8 << 20)}`);
  assert.match((await server.post(encrypt(xml))).message, /over 8388608 characters/);
});
