import assert from "node:assert/strict";
import { manufacture } from "../../../bus/device.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { StreamPort } from "../../../host-tools/links/stream-port.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { Image } from "../../../host-tools/runtime/image.ts";
import { Supervisor } from "../../../host-tools/runtime/supervisor.ts";
import { removeIfPresent } from "../../../host-tools/system/files.ts";
import { dial } from "../../../host-tools/system/network.ts";
import { scratch } from "../../support/cli.ts";
import { device } from "../../support/tally.ts";

const PATIENCE_MILLISECONDS = 60_000;

function supervise(events, pingMilliseconds, more) {
  return new Supervisor({
    entry: new URL("../../support/tally-worker.ts", import.meta.url),
    workers: 2,
    pingMilliseconds,
    onEvent: (event) => events.push(event),
    onFailure: (error) => assert.fail(error),
    ...more,
  });
}

const plan = (id, target, ...attachments) => ({ id, target, attachments, settings: {} });

function createImage(path) {
  Image.create(path, "tally", 0, manufacture(device, {}, createRandom("factory", "1"), 0));
}

async function ask(stream, text) {
  const port = new StreamPort(stream);
  await port.write(encodeUtf8(text));
  return (await port.read(PATIENCE_MILLISECONDS))[0];
}

async function until(holds) {
  while (!holds()) await new Promise((resume) => setTimeout(resume, 20));
}

async function firstError(events) {
  const find = () => events.find(({ event }) => event === "error");
  await until(find);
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
  createImage(image);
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

Deno.test("a crash, a hang and a storage failure leave a neighbour on the worker running", async () => {
  const events = [];
  await using supervisor = supervise(events, 1000, { workers: 1 });
  const [neighbour, ...others] = await supervisor.start([
    plan("neighbour", "tally", "tcp"),
    plan("crashing", "tally", "tcp"),
    plan("hanging", "tally", "tcp"),
    { ...plan("full", "tally", "tcp"), faults: ["fail-storage"] },
  ]);
  using bystander = await dial(neighbour.handovers[0].info);
  for (const [index, { id, handovers }] of others.entries()) {
    using connection = await dial(handovers[0].info);
    await connection.write(encodeUtf8("!~+"[index]));
    await until(() => events.some((event) => event.id === id && /error|fault/.test(event.event)));
    assert.equal(await ask(bystander, "+"), index + 1);
  }
});

Deno.test("an image that cannot be opened at a restart keeps no other device down", async () => {
  using folder = scratch();
  const images = ["lost.img", "locked.img", "kept.img"].map(folder.file);
  images.forEach(createImage);
  const failures = [];
  const onFailure = ({ message }) => failures.push(message);
  await using supervisor = supervise([], 70, { workers: 1, onFailure });
  const running = await supervisor.start(
    images.map((image, index) => plan(`tally-${index}`, image, "pty")),
  );
  Deno.removeSync(images[0]);
  for (const suffix of ["-wal", ""]) removeIfPresent(images[1] + suffix);
  createImage(images[1]);
  using _lock = Image.open(images[1]);

  using terminal = await Deno.open(running[2].handovers[0].info.path, { read: true, write: true });
  assert.equal(await ask(terminal, "+"), 1);
  await terminal.write(encodeUtf8("z"));
  await until(() => failures.length > 0);
  assert.match(failures[0], /^tally-0: cannot open image/);
  assert.equal(await ask(terminal, "+"), 2);
  await assert.rejects(supervisor.control("tally-1", { type: "resume" }), /being restarted/);
});
