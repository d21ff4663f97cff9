import assert from "node:assert/strict";
import { parseFault } from "../../../bus/fault.ts";
import { DEVICES } from "../../../devices/mod.ts";
import { chooseFaults } from "../../../host-tools/fuzz/host.ts";
import { ROOT, scratch, solderless, solderlessJson } from "../../support/cli.ts";

const CLIENT = [Deno.execPath(), "run", "-A", `${ROOT}tests/host-tools/fuzz/fragile-client.ts`];
/** The first of these seeds loses the reply, and the next damages it. */
const [LOST, DAMAGED] = ["22", "23"];

async function fuzzHost(folder, options, program = CLIENT) {
  const { code, stdout, stderr } = await solderless(
    ...["fuzz", "--host", "sdc", "--attach", "tcp", "--json", "--findings", folder.path],
    ...[...options, "--", ...program],
  );
  return { code, stderr, ...JSON.parse(stdout || "{}") };
}

Deno.test("each fault that a seed chooses suits the device, and strikes a reply", async () => {
  for (const load of Object.values(DEVICES)) {
    const { device } = await load();
    for (let seed = 0; seed < 50; seed++) {
      for (const text of chooseFaults(`${seed}`, { device, replies: 3 })) {
        const { direction, nth } = parseFault(text, device);
        assert.ok(direction === "out" && nth <= 3, text);
      }
    }
  }
});

Deno.test("a fragile client's hang and crash are found, and a finding's seed repeats it", async () => {
  using folder = scratch();
  const run = await fuzzHost(folder, ["--seed", LOST, "--inputs", "2", "--timeout", "4"]);
  assert.equal(run.code, 1);
  const [hang, crash] = run.findings;
  assert.deepEqual([hang.kind, hang.seed, crash.kind, crash.seed], [
    "hang",
    LOST,
    "crash",
    DAMAGED,
  ]);
  assert.match(Deno.readTextFileSync(crash.log), /nobody thought of this reply/);
  assert.ok((await solderlessJson("replay", hang.trace)).identical);

  const damageIn = (trace) => /"fault":"(corrupt[^"]*)"/.exec(Deno.readTextFileSync(trace))[1];
  const damage = damageIn(crash.trace);
  Deno.removeSync(crash.trace);
  const again = await fuzzHost(folder, ["--seed", crash.seed, "--inputs", "1"]);
  assert.deepEqual([again.code, again.findings, damageIn(crash.trace)], [1, [crash], damage]);
});

Deno.test("a client that exits with an error has coped, unless a signal ended it", async () => {
  using folder = scratch();
  const exiting = (status) =>
    fuzzHost(folder, ["--seed", DAMAGED, "--inputs", "1"], [...CLIENT, status]);
  const { code, runs } = await exiting("255");
  assert.deepEqual([code, runs["gave up"], folder.list()], [0, 1, []]);
  assert.equal((await exiting("139")).runs.crash, 1);
});

Deno.test("a program that fails without faults, or never asks the device, is refused", async () => {
  using folder = scratch();
  const [failing, idle] = await Promise.all(
    ["echo no licence; exit 3", "true"].map((script) => fuzzHost(folder, [], ["sh", "-c", script])),
  );
  assert.match(failing.stderr, /even with no faults your program exits with 3: no licence/);
  assert.match(idle.stderr, /no reply from the device/);
  assert.deepEqual([failing.code, idle.code], [1, 1]);
});
