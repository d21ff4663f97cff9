import assert from "node:assert/strict";
import {
  CLI,
  execute,
  ROOT,
  scratch,
  serve,
  solderless,
  solderlessJson,
} from "../../support/cli.ts";

const via = ({ ports: [{ port }] }) => `--via=tcp:${port}`;
const sell = (device, ...more) => solderlessJson("call", "sdc", "sell", via(device), ...more);
const serialsOf = ({ ready }) => ready.devices.map(({ id, info }) => `${id} ${info.serial}`);

Deno.test("a folder of images keeps each device from one run to the next", async () => {
  using folder = scratch();
  const fleet = ["sdc", "--count=2", "--attach=tcp", "--images", folder.file("shops")];
  for (const run of [1, 2]) {
    await using running = await serve("run", ...fleet, "--set=ssn=SDC000000001");
    assert.deepEqual(serialsOf(running), ["sdc-1 SDC000000001", "sdc-2 SDC000000002"]);
    assert.equal((await sell(running.ready.devices[1], `number=${run}`)).totalCounter, run);
  }
});

Deno.test("a shard has its share of the identities, and an empty one is an error", async () => {
  await using running = await serve("run", "sdc", "--count=4", "--attach=tcp", "--shard=1/2");
  assert.deepEqual(serialsOf(running), ["sdc-2 SDC999123457", "sdc-4 SDC999123459"]);
  const { code, stderr } = await solderless("run", "sdc", "--count=2", "--shard=2/3");
  assert.equal(code, 2);
  assert.match(stderr, /shard 2\/3 has no device; use at most 2 shards/);
});

Deno.test("the example rig's devices report to its back end", async () => {
  await using running = await serve("run", "--rig", `${ROOT}examples/fleet/rig.json`);
  const ids = running.ready.devices.map(({ id }) => id).join(" ");
  assert.equal(ids, "shop-1 shop-2 shop-3 webshop-1 webshop-2 restaurant");
  await running.next(({ report }) => report?.text === "SDC007000002 is enrolled");
});

Deno.test("a rig's paths are relative to its file, and the command's to the user", async () => {
  using folder = scratch();
  Deno.mkdirSync(folder.file("rig"));
  Deno.writeTextFileSync(folder.file("rig/tin.txt"), "555555555\n");
  const rig = { Devices: { device: "sdc", attach: "tcp", images: ".", set: { tin: "@tin.txt" } } };
  Deno.writeTextFileSync(folder.file("rig/rig.json"), `\ufeff${JSON.stringify(rig)}`);
  const args = ["run", "--rig=rig/rig.json", "--", "test", "-f", "rig/sdc-1.img"];
  const { code, stdout, stderr } = await execute(CLI, args, { cwd: folder.path });
  assert.equal(code, 0);
  assert.match(stdout + stderr, /tin 555555555/);
});

Deno.test("a mistake in a rig names its place", async () => {
  using folder = scratch();
  const good = { device: "twins" };
  const mistakes = [
    [{ device: "sdc", cuont: 2 }, /devices\[1\]: .*cuont/],
    [{ device: "sdc", count: 0 }, /devices\[1\]\.count/],
    [
      { device: "sdc", set: { rurl: "{tax}/report" } },
      /devices\[1\]\.set: no back end has the id tax/,
    ],
    [{ device: "sdc", count: 2, set: { ssn: "SDC999999999" } }, /devices\[1\]: sdc-2: .*ssn/],
    [{ image: "gone.img" }, /devices\[1\]: .*gone.img/],
    [good, /devices\[1\]: the id twins is taken/],
  ];
  await Promise.all(mistakes.map(async ([entry, message], index) => {
    const path = folder.file(`${index}.json`);
    Deno.writeTextFileSync(path, JSON.stringify({ devices: [good, entry] }));
    const { code, stderr } = await solderless("run", "--rig", path, "--", "true");
    assert.notEqual(code, 0);
    assert.ok(stderr.startsWith(`solderless: ${path}: `), stderr);
    assert.match(stderr, message);
  }));
});

Deno.test("running out of descriptors says what to do", async () => {
  const script = 'ulimit -n 200 && exec "$0" run sdc --count 200 --attach tcp -- true';
  const { code, stderr } = await execute("sh", ["-c", script, CLI]);
  assert.equal(code, 1);
  assert.match(stderr, /too many open files; raise the limit with ulimit -n/);
});
