import assert from "node:assert/strict";
import { device } from "../../../../devices/twins/mod.ts";
import { Failure } from "../../../../firmware/errors.ts";
import { exercise } from "../../../../host-tools/drivers/twins/exercise.ts";
import { driver } from "../../../../host-tools/drivers/twins/mod.ts";
import { scratch, serve, solderless, solderlessJson } from "../../../support/cli.ts";
import { simulate } from "../../../support/simulation.ts";

const { list, delete: remove } = driver.operations;

Deno.test("the operations register, list and delete, and say who is not known", async () => {
  await using twins = await simulate(device, {}, { faults: ["split:rate=1"] });
  await assert.rejects(list.run(twins, { name: "Zoë" }), /not registered: give born/);
  await list.run(twins, { name: "Zoë", born: "1:1:1900" });
  const result = await list.run(twins, { name: "Bo", born: "1:1:2000" });
  assert.deepEqual(result, { name: "Bo", added: true, twins: ["Zoë"] });
  await remove.run(twins, { name: "Zoë" });
  await assert.rejects(remove.run(twins, { name: "Zoë" }), /not registered/);
  assert.deepEqual(await list.run(twins, { name: "Bo" }), { name: "Bo", added: false, twins: [] });
});

Deno.test("the exercise uses every command and meets every error", async () => {
  await using twins = await simulate(device);
  const seen = new Set();
  twins.board.observers.add({ command: (name) => seen.add(name), status: (it) => seen.add(it) });
  await exercise.tour(twins);
  assert.deepEqual(seen, new Set(["hello", "name", "date", "refresh", "quit", "delete me"]));
  await exercise.detours[0](twins);
  assert.deepEqual([...seen].slice(6), ["Error 0", "Error 1", "Error 3", "Error 2"]);
  twins.board.powerOff();
  await assert.rejects(exercise.ping(twins), Failure);
});

Deno.test("the audit finds a person who is missing from a birthday's list", async () => {
  await using twins = await simulate(device);
  const { storage } = twins.board;
  for (const name of ["Ada", "Bo"]) await list.run(twins, { name, born: "2:1:1900" });
  assert.equal(exercise.audit(storage), undefined);
  storage.remove(storage.keys("born/")[0]);
  assert.match(exercise.audit(storage), /born on 2:1/);
});

Deno.test("send takes text, shows an error, and connects again after it", async () => {
  using folder = scratch();
  Deno.writeTextFileSync(folder.file("script"), '"Hi #1\\n" # wrong\n48 65 6C 6C 6F 0A\n');
  const { code, stdout } = await solderless("send", "twins", folder.file("script"));
  assert.equal(code, 0);
  assert.deepEqual(stdout.match(/(?<=^ {2}).*/gm), [
    "Hi #1",
    "Error 0",
    "Hello",
    "What is your name?",
  ]);
});

Deno.test("call and send reach a running server, and send stops once it hangs up", async () => {
  await using running = await serve("run", "twins");
  const via = ["--via", `tcp:${running.port("tcp").port}`];
  await solderlessJson("call", "twins", "list", "name=Ada", "born=1:1:1900", ...via);
  using folder = scratch();
  const script = ["Hello", "Bo", "1:1:2000", "Quit", "Hello"].map((line) => `"${line}\\n"\n`);
  Deno.writeTextFileSync(folder.file("script"), script.join(""));
  const { code, stdout, stderr } = await solderless("send", "twins", folder.file("script"), ...via);
  assert.match(stdout, /BEGIN TWINS\n {2}Ada\n {2}END TWINS\n.*\n {2}Quit\n< \(no reply\)\n$/);
  assert.match(stderr, /has closed the connection/);
  assert.equal(code, 1);
});
