import assert from "node:assert/strict";
import { TARGETS } from "../../../host-tools/fuzz/targets/mod.ts";
import { CLI, execute, scratch, solderless, solderlessJson } from "../../support/cli.ts";

const TARGET = "t1-card";
const SHORT = ["--inputs", "3000", "--seed", "1"];

function casesIn(folder) {
  return [...Deno.readDirSync(`${folder}/${TARGET}`)].map(({ name }) => name).sort();
}

Deno.test("--list names every target", async () => {
  const { targets } = await solderlessJson("fuzz", "--list");
  assert.deepEqual(targets.map(({ name }) => name), Object.keys(TARGETS));
});

Deno.test("a clean run names what it did not reach, and leaves no folder behind", async () => {
  using folder = scratch();
  const run = await execute(CLI, ["fuzz", "T1-Card", "--seconds", "0"], { cwd: folder.path });
  assert.equal(run.code, 0);
  assert.match(run.stdout, /^t1-card: \d+ inputs .* 0 found, seed \d+\n {2}never reached: .* -> /);
  assert.deepEqual(folder.list(), []);
});

Deno.test("--corpus keeps cases, the same for a seed, and a later run starts from them", async () => {
  using folder = scratch();
  const into = (name, ...options) =>
    solderlessJson("fuzz", TARGET, "--corpus", folder.file(name), ...options);
  const [first] = await Promise.all([
    into("first", ...SHORT),
    into("again", ...SHORT),
    into("shard", ...SHORT, "--shard", "1/2"),
  ]);
  assert.ok(first.kept > 0);
  assert.deepEqual(casesIn(folder.file("again")), casesIn(folder.file("first")));
  assert.notDeepEqual(casesIn(folder.file("shard")), casesIn(folder.file("first")));
  const [resumed, fresh] = await Promise.all(
    ["first", "empty"].map((name) => into(name, "--seconds", "0")),
  );
  assert.ok(resumed.missing.length < fresh.missing.length);
});

Deno.test("--jobs share the inputs", async () => {
  const { inputs } = await solderlessJson("fuzz", TARGET, ...SHORT, "--jobs", "2");
  assert.ok(inputs >= 3000 && inputs < 4500, `${inputs}`);
});

Deno.test("--shard shares out the targets, and the power cuts", async () => {
  const names = Object.keys(TARGETS);
  const shard = `${names.indexOf(TARGET)}/${names.length}`;
  assert.equal((await solderlessJson("fuzz", "--seconds", "0", "--shard", shard)).target, TARGET);
  const [whole, ...halves] = await Promise.all(
    ["0/1", "0/2", "1/2"].map((part) =>
      solderlessJson("fuzz", "--power", "apdu-test", "--shard", part)
    ),
  );
  assert.ok(halves[1].cuts > 0);
  assert.equal(halves[0].cuts + halves[1].cuts, whole.cuts);
});

Deno.test("a log gets progress, and Ctrl-C ends the run with its report", async () => {
  await using child = new Deno.Command(CLI, {
    args: ["fuzz", TARGET, "--seconds", "3600", "--json"],
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const log = child.stderr.pipeThrough(new TextDecoderStream()).values();
  assert.match((await log.next()).value, /t1-card: [\d,]+ inputs in \d+ s, \d+ of \d+ transitions/);
  child.kill("SIGINT");
  const report = await child.stdout.json();
  assert.match((await Array.fromAsync(log)).join(""), /interrupted/);
  assert.deepEqual([report.interrupted, report.findings], [true, []]);
  assert.equal((await child.status).code, 0);
});

Deno.test("bad usage is named, with status 2", async () => {
  using folder = scratch();
  const corpusOf = (name, text) => {
    Deno.mkdirSync(folder.file(`${name}/${TARGET}`), { recursive: true });
    Deno.writeTextFileSync(folder.file(`${name}/${TARGET}/case.json`), text);
    return [TARGET, "--corpus", folder.file(name)];
  };
  Deno.writeTextFileSync(folder.file("file"), "");
  const mistakes = [
    [["t1-cart"], /t1-card/],
    [["--jobs", "0"], /--jobs/],
    [["--shard", "2/2"], /--shard/],
    [["--attach", "tcp"], /--attach goes with --host/],
    [["--power", "sdc", "--jobs", "2"], /--jobs does not go with --power/],
    [["--host", "sdc"], /needs your program/],
    [["--findings", folder.file("file")], /file is not a folder/],
    [corpusOf("odd", '[{"send":"abc"}]'), /case.json is not a list of actions: see item 1/],
    [corpusOf("foreign", '[{"button":"ok"}]'), /case.json: apdu-test cannot take/],
  ];
  await Promise.all(mistakes.map(async ([args, message]) => {
    const { code, stderr } = await solderless("fuzz", ...args);
    assert.match(stderr, message);
    assert.equal(code, 2);
  }));
});
