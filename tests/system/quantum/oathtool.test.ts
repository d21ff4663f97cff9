import assert from "node:assert/strict";
import { execute } from "../../support/cli.ts";
import { python, runQuantum } from "./support.ts";

const KEYS = {
  "the specification's key": "aaabbbcccddd",
  "a 20-byte key": "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ",
  "a 64-byte key": `${"MFRGGZDF".repeat(12)}MFRGGZA=`,
};
const LAST_UINT32 = 2 ** 32 - 1;
const TIMES = [0, 29, 30, 1111111109, 1572536428, 2 ** 31, LAST_UINT32];
/** The first second of a step, so that the code lasts while the test asks for it. */
const START_OF_STEP = 1570882290;

async function oathtool(key, ...options) {
  const { code, stdout, stderr } = await execute("oathtool", ["--base32", ...options, key]);
  assert.equal(code, 0, stderr);
  return stdout.trim();
}

/** Gives a new device one password with a second factor, and collects the codes it then sends. */
async function askForCodes(type, key, commands) {
  await using quantum = await runQuantum();
  const answers = await python(
    "ask.py",
    quantum,
    JSON.stringify([
      ["AddPassword", { Name: "Mail", Password: "secret" }],
      ["Add2FA", { Index: 1, Type: type, Key: key }],
      ...commands,
    ]),
  );
  return answers.filter((answer) => "Code" in answer).map((answer) => answer.Code);
}

for (const [name, key] of Object.entries(KEYS)) {
  Deno.test(`oathtool gives the same HOTP codes for ${name}`, async () => {
    const codes = await askForCodes("HOTP", key, [
      ["Get2FA", { Index: 1 }],
      ["IncCntr2FA", { Index: 1 }],
      ["Get2FA", { Index: 1 }],
      ["SetCntr2FA", { Index: 1, Counter: 255 }],
      ["IncCntr2FA", { Index: 1 }],
      ["SetCntr2FA", { Index: 1, Counter: LAST_UINT32 }],
    ]);
    const expected = [0, 1, 1, 255, 256, LAST_UINT32]
      .map((counter) => oathtool(key, "--hotp", `--counter=${counter}`));
    assert.deepEqual(codes, await Promise.all(expected));
  });

  Deno.test(`oathtool gives the same TOTP codes for ${name}`, async () => {
    const codes = await askForCodes("TOTP", key, [
      ...TIMES.map((time) => ["Get2FA", { Index: 1, Time: time }]),
      ["SetTime", { Time: START_OF_STEP }],
      ["Get2FA", { Index: 1 }],
    ]);
    const expected = [...TIMES, START_OF_STEP]
      .map((time) => oathtool(key, "--totp", `--now=@${time}`));
    assert.deepEqual(codes, await Promise.all(expected));
  });
}
