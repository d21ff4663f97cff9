import assert from "node:assert/strict";
import { manufacture } from "../../../bus/device.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { StreamPort } from "../../../host-tools/links/stream-port.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { Image } from "../../../host-tools/runtime/image.ts";
import { Supervisor } from "../../../host-tools/runtime/supervisor.ts";
import { dial } from "../../../host-tools/system/network.ts";
import { scratch } from "../../support/cli.ts";
import { device } from "../../support/tally.ts";

const PATIENCE_MILLISECONDS = 60_000;

function supervise(events, pingMilliseconds) {
  return new Supervisor({
    entry: new URL("../../support/tally-worker.ts", import.meta.url),
    workers: 2,
    pingMilliseconds,
    onEvent: (event) => events.push(event),
    onFailure: (error) => assert.fail(error),
  });
}

const plan = (id, target, ...attachments) => ({ id, target, attachments, settings: {} });

async function ask(stream, text) {
  const port = new StreamPort(stream);
  await port.write(encodeUtf8(text));
  return (await port.read(PATIENCE_MILLISECONDS))[0];
}

async function firstError(events) {
  const find = () => events.find(({ event }) => event === "error");
  while (!find()) await new Promise((resume) => setTimeout(resume, 20));
  return find().text;
}

Deno.test("firmware in an endless loop is reset, and keeps its memory", async () => {
  const events = [];
  await using supervisor = supervise(events, 1000);
  const [{ handovers }] = await supervisor.start([plan("looping", "tally", "tcp")]);
  using connection = await dial(handovers[0].info);
  assert.equal(await ask(connection, "+"), 1);
  await connection.write(encodeUtf8("+~"));
  assert.match(await firstError(events), /device reset: .*timed out/);
  assert.equal(await ask(connection, "+"), 2);
});

Deno.test("a stuck worker is replaced on the same ports, while another carries on", async () => {
  using folder = scratch();
  const image = folder.file("a.img");
  Image.create(image, "tally", 0, manufacture(device, {}, createRandom("factory", "1"), 0));
  const events = [];
  await using supervisor = supervise(events, 70);
  const [stuck, other] = await supervisor.start([
    plan("stuck", image, "pty", "tcp"),
    plan("other", "tally", "tcp"),
  ]);
  using terminal = await Deno.open(stuck.handovers[0].info.path, { read: true, write: true });
  assert.equal(await ask(terminal, "+"), 1);
  await terminal.write(encodeUtf8("z"));
  using bystander = await dial(other.handovers[0].info);
  assert.equal(await ask(bystander, "+"), 1);

  assert.match(await firstError(events), /its worker got stuck/);
  assert.equal(await ask(terminal, "+"), 2);
  using again = await dial(stuck.handovers[1].info);
  assert.equal(await ask(again, "+"), 3);
  assert.equal(await ask(bystander, "+"), 2);
});
