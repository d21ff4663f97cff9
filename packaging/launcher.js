#!/usr/bin/env node
// The installed `solderless`: it finds the Deno that npm brought, and runs the bundle on it.

import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const SIGNAL_STATUS_BASE = 128;
const BUNDLE = fileURLToPath(new URL("../dist/cli/cli.js", import.meta.url));

/** The platform's own package has the binary, whether or not install scripts were allowed to run. */
function findDeno() {
  const { platform, arch } = process;
  const name = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  try {
    const fromDeno = createRequire(createRequire(import.meta.url).resolve("deno/package.json"));
    const folder = dirname(fromDeno.resolve(`${name}/package.json`));
    return [join(folder, "deno"), join(folder, "deno.exe")].find(existsSync);
  } catch {
    return undefined;
  }
}

/** As in a checkout: host-tools/bin/solderless gives the reasons. */
function tuningFor(command) {
  const mebibytes = command === "run" ? 4 : 16;
  const heap = `--min-semi-space-size=${mebibytes},--max-semi-space-size=${mebibytes}`;
  return ["--unstable-lazy-dynamic-imports", `--v8-flags=${heap}`];
}

function fail(message) {
  console.error(`solderless: ${message}`);
  process.exit(1);
}

const deno = findDeno() ??
  fail(
    "its Deno is missing; install it with optional dependencies, on glibc Linux, macOS or Windows",
  );
const options = ["--allow-all", "--quiet", "--no-config", "--no-lock", "--node-modules-dir=manual"];
const args = ["run", ...options, ...tuningFor(process.argv[2]), BUNDLE, ...process.argv.slice(2)];
const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", SOLDERLESS_LAUNCHER: `${process.pid}` };

const child = spawn(deno, args, { env, stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
child.on("error", (error) => fail(`cannot start Deno: ${error.message}`));
child.on("exit", (code, signal) => {
  process.exit(code ?? SIGNAL_STATUS_BASE + constants.signals[signal]);
});
