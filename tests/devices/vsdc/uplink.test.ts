import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { Buffer } from "node:buffer";
import { RECEIVE_COMMANDS, SEND_COMMANDS } from "../../../devices/vsdc/exchanges.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { sampleRow } from "../../../host-tools/drivers/vsdc/samples.ts";
import {
  auditFile,
  HEADERS,
  HEX_KEYS,
  history,
  SERIAL,
} from "../../host-tools/backends/rwanda/fixtures.ts";
import { authority, message, row, sale, TIN, vsdc } from "./xml-support.ts";

const ONLINE = { rurl: "http://authority.invalid/" };
const unreachable = () => undefined;

Deno.test("every kind of record travels, and waits while the authority is away", async () => {
  await using till = await vsdc(ONLINE);
  const rra = await authority();
  const kinds = SEND_COMMANDS.filter((command) => command !== "SEND_RECEIPT");
  for (const command of kinds) {
    assert.equal(await till.ask(command, row(sampleRow(command))), "P00");
  }
  await till.relay(unreachable);
  assert.equal(await till.ask("RECV_TAXPAYER"), "E90");
  for (const command of RECEIVE_COMMANDS) {
    await rra.post(`/records/${command}?tin=${TIN}`, sampleRow(command));
  }
  await rra.post("/records/RECV_TAXPAYER?tin=999999999", { tin: "not for this device" });
  till.powerCycle();
  await till.relay(rra.answer);
  for (const command of kinds) {
    assert.deepEqual(await rra.get(`/records/${command}`), { rows: [sampleRow(command)] });
  }
  till.powerCycle();
  await till.relay(unreachable);
  for (const command of RECEIVE_COMMANDS) {
    const rows = (await till.ask(command)).ROW.map(({ table: _, actionCd: __, ...tags }) => tags);
    assert.deepEqual(rows[0], sampleRow(command));
    if (!command.includes("SYSCODE")) assert.equal(rows.length, 1);
  }
});

Deno.test("a long table comes in pages, and changes follow within 15 minutes", async () => {
  await using till = await vsdc(ONLINE);
  const rra = await authority();
  const locDc = "<é>".repeat(300);
  await rra.post(
    "/records/RECV_TAXPAYER",
    Array.from({ length: 150 }, (_, tin) => ({ tin, locDc })),
  );
  await till.relay(rra.answer);
  await rra.post("/records/RECV_TAXPAYER", { tin: 0, locDc: "moved" });
  await till.advance(15 * 60_000);
  await till.relay(rra.answer);
  const { ROW } = await till.ask("RECV_TAXPAYER");
  assert.deepEqual([ROW.length, ROW[0].locDc, ROW[1].locDc], [150, "moved", locDc]);
});

Deno.test("lost confirmations and late text leave each receipt there once", async () => {
  await using till = await vsdc(ONLINE);
  const rra = await authority();
  await till.relay(rra.answer);
  for (const [index, label] of ["NS", "NR", "CS", "CR", "TS", "TR", "PS"].entries()) {
    await till.ask("SEND_RECEIPT", `${sale(index + 1, label)},100111222,0788000000`);
    await till.relay(async (request) => void await rra.answer(request));
    till.powerCycle();
    await till.relay(rra.answer);
    await till.ask("EJ_DATA", `text of ${label}\n`);
    await till.relay(rra.answer);
  }
  const [tally] = (await rra.get("/audit")).devices;
  assert.deepEqual([tally.receipts, tally.verified, tally.findings, tally.last], [7, 4, 0, 7]);
  const { rows } = await rra.get("/records/SEND_RECEIPT");
  assert.deepEqual([rows.length, rows[1].journal, rows[1].bcncPhone], [
    7,
    "text of NR",
    "0788000000",
  ]);
  assert.equal(till.facts().waiting, 0);
});

Deno.test("a wrong key gets error 42, and the receipt waits for an authority that is right", async () => {
  await using till = await vsdc(ONLINE);
  const wrong = await authority(HEX_KEYS);
  await till.ask("SEND_RECEIPT", sale(1));
  await till.relay(wrong.answer);
  assert.equal(await till.ask("RECV_ITEM"), "E42");
  assert.deepEqual([await wrong.get("/audit"), till.facts().waiting], [{ devices: [] }, 1]);
  await wrong.post("/devices", till.facts());
  till.board.press("sync");
  await till.relay(wrong.answer);
  assert.equal((await wrong.get("/audit")).devices[0].verified, 1);
  const { error } = await wrong.post("/devices", { ...till.facts(), keys: HEX_KEYS });
  assert.match(error, /enrolled already/);
});

Deno.test("only a true confirmation takes a record off the queue", async () => {
  await using till = await vsdc(ONLINE);
  await till.ask("SEND_RECEIPT", sale(1));
  const answers = ["<html>", `${message("SEND_ITEM")}<STATUS>P</STATUS>`, message("SEND_RECEIPT")];
  for (const answer of answers) {
    till.board.press("sync");
    await till.relay(() => answer, 1);
    assert.equal(till.facts().waiting, 1);
  }
  assert.equal(till.notes.filter((note) => note.startsWith("SEND_RECEIPT failed")).length, 3);
});

Deno.test("the authority refuses bad messages, and finds an altered receipt", async () => {
  await using till = await vsdc({ ...ONLINE, ...HEX_KEYS });
  const rra = await authority(HEX_KEYS);
  await till.ask("SEND_RECEIPT", sale(1));
  let honest;
  await till.relay(({ body }) => void (honest = decodeUtf8(body)));
  const send = (text, proven = text) => {
    const proof = createHmac("sha256", Buffer.from(HEX_KEYS.key, "hex")).update(proven);
    const headers = { "vsdc-serial": "SDC007000001", "vsdc-proof": proof.digest("hex") };
    return rra.answer({ body: encodeUtf8(text), headers });
  };
  const altered = honest.replaceAll("295000.00", "195000.00");
  assert.match(await send(altered, honest), /E42/);
  assert.match(await send(honest.slice(0, 99)), /E31/);
  assert.match(await send(`<!DOCTYPE a>${honest}`), /E31/);
  assert.match(await send(honest.replace("<transTyCd>N", "<transTyCd>X")), /E31.*transTyCd/);
  assert.match(await send(message("STATUS")), /E30/);
  assert.deepEqual(await rra.get("/records/SEND_RECEIPT"), { rows: [] });
  await send(altered);
  assert.match(rra.named("receipt")[0].problems[0], /signature does not match/);
  assert.match((await rra.post("/records/RECV_ITEM", { itemNm: "A" })).error, /itemCd is missing/);
});

Deno.test("an authority with no keys takes an SDC's audit once it is told them", async () => {
  const rra = await authority();
  const audit = { body: auditFile(history("NS")), headers: HEADERS };
  assert.match(await rra.answer(audit), /keys are not known/);
  await rra.post("/devices", { serial: SERIAL, keys: HEX_KEYS });
  await rra.answer(audit);
  assert.equal(rra.named("audit")[0].verified, 1);
});
