import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { openRig, UID } from "./rig.ts";

const list = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
const results = (rig) => JSON.parse(Deno.readTextFileSync(`${rig.sd}/${UID}.results`));
const command = (commandId, type, payload, uid = UID) => ({ commandId, type, payload, uid });

function place(rig, content, name = `${UID}.commands`) {
  Deno.mkdirSync(rig.sd, { recursive: true });
  Deno.writeFileSync(`${rig.sd}/${name}`, Buffer.from(content));
}

Deno.test("the SD card configures, audits and lifts the limit; later sales stay", async () => {
  await using rig = await openRig({ configured: "false", "amount-limit": "200" });
  const folder = rig.sd;
  await rig.enrol();
  await rig.operate("write-sd", { folder });
  await rig.visit();
  await rig.pin();
  await rig.sell();
  await rig.sell();
  await rig.visit();
  // This one must not void the request that the authority is about to answer.
  const request = Deno.readTextFileSync(`${folder}/${UID}/${UID}.arp`);
  await rig.visit();
  assert.equal(Deno.readTextFileSync(`${folder}/${UID}/${UID}.arp`), request);
  assert.deepEqual(list(folder), [UID, `${UID}.commands`, `${UID}.results`]);
  const names = [`${UID}-${UID}-1.json`, `${UID}-${UID}-2.json`, `${UID}.arp`];
  assert.deepEqual(list(`${folder}/${UID}`), names);

  await rig.sell();
  assert.deepEqual([await rig.refusal(), rig.held().length], [["2210"], 3]);
  const { results: count, verified } = await rig.operate("read-sd", { folder });
  assert.deepEqual([count, verified], [4, 2]);
  await rig.operate("write-sd", { folder });
  await rig.visit();
  await rig.visit();
  assert.deepEqual(results(rig).map(({ success }) => success), [true]);
  assert.deepEqual(rig.held().map(({ invoiceNumber }) => invoiceNumber), [`${UID}-${UID}-3`]);
  await rig.sell();
});

Deno.test("a command file reads the same with any line ending, encoding or letter case", async () => {
  await using rig = await openRig();
  const forms = {
    lf: (text) => text,
    crlf: (text) => text.replaceAll("\n", "\r\n"),
    cr: (text) => text.replaceAll("\n", "\r"),
    bom: (text) => `\ufeff${text}`,
    utf16: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    utf16be: (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    capitals: (text) => text.replace(/"\w+":/g, (name) => name.toUpperCase()),
  };
  for (const [name, save] of Object.entries(forms)) {
    const text = JSON.stringify([command(name, 1, `${name}.invalid`)], undefined, 2);
    place(rig, save(text), `${UID.toLowerCase()}.COMMANDS`);
    await rig.visit();
    assert.equal(rig.facts().timeServer, `${name}.invalid`);
    assert.deepEqual(results(rig).map((one) => [one.commandId, one.success]), [[name, true]]);
  }
});

Deno.test("a bad file, a bad command or a forged proof changes nothing", async () => {
  await using rig = await openRig();
  await rig.pin();
  await rig.sell();
  await rig.visit();
  const before = JSON.stringify(rig.facts());
  const files = {
    "must be JSON": "[{",
    "64 levels": "[".repeat(1e5),
    "over 4 MiB": " ".repeat(5 << 20),
    "commandId must be": JSON.stringify([command("../token", 1, "a")]),
    "at most 1000": JSON.stringify(Array(1001).fill(command("a", 1, "a"))),
  };
  for (const [reason, content] of Object.entries(files)) {
    place(rig, content);
    await rig.visit();
    assert.match(rig.notes.at(-2), new RegExp(reason));
    assert.match(rig.notes.at(-1), /packages copied: 1/);
  }
  const payloads = [[0, '[{"groupId":1}]'], [1, ""], [2, "javascript:x"], [7, "{}"], [3, ""]];
  payloads.push([5, "AAAA"], [5, new Uint8Array(256).toBase64()], [
    8,
    new Uint8Array(512).toBase64(),
  ]);
  const commands = payloads.map(([type, payload], index) => command(`c${index}`, type, payload));
  place(rig, JSON.stringify([...commands, command("other", 1, "x.invalid", "OTHER001")]));
  await rig.visit();
  assert.deepEqual(results(rig).map(({ success }) => success), commands.map(() => false));
  assert.equal(JSON.stringify(rig.facts()), before);
});

Deno.test("with no smart card, the packages are copied without a request", async () => {
  await using rig = await openRig();
  await rig.pin();
  await rig.sell();
  rig.board.press("remove-card");
  await rig.visit();
  assert.deepEqual(list(`${rig.sd}/${UID}`), [`${UID}-${UID}-1.json`]);
});
