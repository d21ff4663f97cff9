import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { createInterface } from "node:readline";
import { DEVICES } from "../../../devices/mod.ts";
import { execute, ROOT, scratch } from "../../support/cli.ts";

const SOLDERLESS = "node_modules/.bin/solderless";
const PATIENCE_MILLISECONDS = 600_000;
const TYPED = `import { Failure, run, simulate, type SimulatedDevice } from "solderless";
await using sdc: SimulatedDevice = await simulate("sdc", { seed: 1 });
await sdc.restore(await sdc.snapshot());
export const port: number | undefined = (await run("sdc")).ports[0].port;
export const error: Error = new Failure("no");
// @ts-expect-error: it takes a number, which shows that the types were found.
await sdc.advance("soon");
`;
const SLOW_TO_STOP = `
process.on("SIGINT", () => setTimeout(() => process.exit(7), 1000));
setInterval(() => {}, 1000);
console.log("started");`;

async function output(program, args, options) {
  const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
  const { code, stdout, stderr } = await execute(program, args, { ...options, signal });
  assert.equal(code, 0, `${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** A repository of the working tree, so that npm leaves nothing in the checkout. */
async function copyCheckout(cwd) {
  const listed = await output("git", ["ls-files", "-z", "-co", "--exclude-standard"], {
    cwd: ROOT,
  });
  const deleted = await output("git", ["ls-files", "-z", "--deleted"], { cwd: ROOT });
  for (const name of new Set(listed.split("\0")).difference(new Set(deleted.split("\0")))) {
    cpSync(ROOT + name, `${cwd}/${name}`);
  }
  const commit = "git -c user.name=test -c user.email=test@example.com commit -qm Copy";
  await output("sh", ["-ec", `git init -q; git add .; ${commit}`], { cwd });
}

/** A new project that depends on `source`. What it runs has only Node on its PATH. */
async function install(cwd, source) {
  Deno.mkdirSync(`${cwd}/bin`, { recursive: true });
  Deno.writeTextFileSync(`${cwd}/package.json`, '{ "type": "module" }');
  await output("npm", ["install", "--save-dev", "--no-audit", "--no-fund", source], { cwd });
  Deno.symlinkSync((await output("node", ["-p", "process.execPath"])).trim(), `${cwd}/bin/node`);
  const env = { PATH: `${cwd}/bin`, HOME: cwd, NO_COLOR: "1" };
  const run = (program, ...args) => output(program, args, { cwd, env, clearEnv: true });
  return {
    cwd,
    run,
    node: (...args) => run(`${cwd}/bin/node`, ...args),
    solderless: (...args) => run(`${cwd}/${SOLDERLESS}`, ...args),
    /** Starts it in a process group of its own, as a shell would, and waits for a line. */
    async start(awaited, ...args) {
      const stdio = ["ignore", "pipe", "inherit"];
      const child = spawn(`${cwd}/${SOLDERLESS}`, args, { cwd, env, stdio, detached: true });
      const closed = once(child, "close");
      const line = await new Promise((resolve, reject) => {
        createInterface(child.stdout).on("line", (line) => line.includes(awaited) && resolve(line));
        closed.then(() => reject(new Error(`${args.join(" ")} ended first`)));
      });
      return { child, line, closed, [Symbol.asyncDispose]: () => (child.kill(), closed) };
    },
  };
}

async function checkCommands({ solderless, start }) {
  assert.match(await solderless("call", "sdc", "sell"), /SDC999123456/);
  await solderless("fuzz", "sdc", "--inputs", "20", "--jobs", "2", "--seed", "1");
  await using piv = await start('"ready"', "run", "piv", "--attach", "tcp", "--panel", "--json");
  const { devices, panel } = JSON.parse(piv.line);
  assert.ok(devices[0].ports[0].port > 0);
  assert.match(await (await fetch(panel.url)).text(), /<!doctype html>/i);
  assert.match(await (await fetch(new URL("/main.js", panel.url))).text(), /import /);
}

async function checkLibrary({ cwd, run, solderless }, name, runtime) {
  await solderless("create", "sdc", `${name}.img`);
  await run(...runtime, "consumer.mjs", Object.keys(DEVICES).join(), `${name}.img`);
  await solderless("replay", "sale.trace");
  await solderless("backend", "fdm-cloud", "--", ...runtime, "uplink.mjs");
  assert.match(await solderless("backend", "fdm-cloud", "records"), /FDM01000001/);
  for (const made of ["sale.trace", "fdm-cloud"]) {
    Deno.removeSync(`${cwd}/${made}`, { recursive: true });
  }
}

Deno.test("the package installs and works outside the checkout", async (test) => {
  using folder = scratch();
  const source = folder.file("source");
  await copyCheckout(source);
  const packed = await output("npm", ["pack", "--silent"], { cwd: source });
  const project = await install(folder.file("tarball"), `${source}/${packed.trim()}`);
  const { cwd, node, solderless, start } = project;
  for (const name of ["consumer.mjs", "uplink.mjs"]) {
    cpSync(new URL(name, import.meta.url), `${cwd}/${name}`);
  }

  await test.step("commands, from the tarball", () => checkCommands(project));

  await test.step("the library on Node", () => checkLibrary(project, "node", [`${cwd}/bin/node`]));

  await test.step("the library on Deno", () =>
    checkLibrary(project, "deno", [Deno.execPath(), "run", "--allow-all"]));

  await test.step("the Node example", async () => {
    cpSync(`${ROOT}examples/node/devices.test.mjs`, `${cwd}/devices.test.mjs`);
    assert.match(await node("--test", "--test-reporter=tap", "devices.test.mjs"), /^# pass 3$/m);
  });

  await test.step("its types", async () => {
    Deno.writeTextFileSync(`${cwd}/typed.ts`, TYPED);
    const tsc = createRequire(import.meta.resolve("typescript")).resolve("./tsc.js");
    await node(tsc, "--noEmit", "--strict", "--target", "es2022", "--module", "node16", "typed.ts");
  });

  await test.step("a serial port", async () => {
    await using sdc = await start('"ready"', "run", "sdc", "--attach", "pty", "--json");
    const { path } = JSON.parse(sdc.line).devices[0].ports[0];
    assert.match(await solderless("call", "sdc", "sell", "--via", path), /SDC999/);
  });

  await test.step("Ctrl-C at a terminal counts once", async () => {
    await using sdc = await start("started", "run", "sdc", "--", "node", "-e", SLOW_TO_STOP);
    process.kill(-sdc.child.pid, "SIGINT");
    assert.deepEqual(await sdc.closed, [7, null]);
  });

  await test.step("Deno stops when its launcher is killed", async () => {
    await using sdc = await start('"ready"', "run", "sdc", "--attach", "tcp", "--json");
    const { port } = JSON.parse(sdc.line).devices[0].ports[0];
    sdc.child.kill("SIGKILL");
    const deadline = AbortSignal.timeout(30_000);
    const orphaned = () => process.kill(-sdc.child.pid, "SIGKILL");
    deadline.addEventListener("abort", orphaned);
    await sdc.closed;
    deadline.removeEventListener("abort", orphaned);
    assert.ok(!deadline.aborted);
    await assert.rejects(Deno.connect({ port }), Deno.errors.ConnectionRefused);
  });

  await test.step("it has its licences, and no path of the machine that built it", () => {
    const root = `${cwd}/node_modules/solderless`;
    const read = (name) => Deno.readTextFileSync(`${root}/${name}`);
    assert.match(read("LICENSE"), /MIT/);
    assert.match(read("devices/kaching/NOTICE"), /KACHING/);
    for (const name of ["@noble/curves", "graphql", "core-js"]) {
      assert.match(read("dist/THIRD-PARTY-LICENSES"), RegExp(`= ${name}/[^=]+=+[^=]+Copyright`));
    }
    const scripts = readdirSync(`${root}/dist`, { recursive: true }).filter((name) =>
      name.endsWith(".js")
    );
    assert.deepEqual(scripts.filter((name) => /\/npm\/[^/\s]+\//.test(read(`dist/${name}`))), []);
  });

  await test.step("commands, from a git URL", async () =>
    checkCommands(await install(folder.file("git"), `git+file://${source}`)));
});
