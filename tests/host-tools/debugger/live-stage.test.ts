import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { LiveStage } from "../../../host-tools/debugger/live-stage.ts";
import { scratch, solderless } from "../../support/cli.ts";
import { debuggerOn } from "../../support/debugger.ts";

const IDENTITY = hex("01 24 20 E5 05 30 31 32 3E 03");

async function hold(target, settings = {}) {
  const plan = { id: target, target, settings, seed: "1", attachments: ["tcp"], traffic: false };
  return debuggerOn(await LiveStage.start(plan));
}

Deno.test("a live device is held at a breakpoint, and continue releases its reply", async () => {
  await using session = await hold("sdc");
  const { station } = session.stage.running;
  let replies = 0;
  station.board.observers.add({ frame: (direction) => direction === "out" && replies++ });
  using client = await Deno.connect({
    hostname: "127.0.0.1",
    port: station.attachments[0].info.port,
  });
  await client.write(IDENTITY);

  assert.match(await session.run("break command", "continue"), /breakpoint 1.*command identity/);
  assert.match(await session.run("back", "machines"), /link: executing/);
  await session.run("continue");
  assert.equal(replies, 0);

  const waiting = session.run("continue");
  const reply = new Uint8Array(64);
  await client.read(reply);
  assert.match(new TextDecoder().decode(reply), /SDC999123456/);
  session.interrupt();
  assert.match(await waiting, /interrupted/);

  await assert.rejects(session.run("call status"), /host is your client/);
  await assert.rejects(session.run("goto 1", "power off"), /past cannot change/);
});

Deno.test("a live session leaves its image as it was", async () => {
  using folder = scratch();
  const image = folder.file("sdc.img");
  await solderless("create", "sdc", image);
  const before = Deno.readFileSync(image);
  {
    await using session = await hold(image, { ntp: "changed" });
    assert.match(await session.run("storage settings"), /changed/);
  }
  assert.deepEqual([Deno.readFileSync(image), folder.list()], [before, ["sdc.img"]]);
});
