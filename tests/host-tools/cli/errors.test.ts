import assert from "node:assert/strict";
import { CLI, execute, scratch, serve, solderless, solderlessJson } from "../../support/cli.ts";

function assertOneLine({ code, stderr }, status, message) {
  assert.match(stderr, /^solderless: [^\n]+\n$/);
  assert.match(stderr, message);
  assert.equal(code, status);
}

const MISUSES = [
  ["rnu sdc", /unknown command "rnu"; did you mean run\?/],
  ["run sdx", /unknown device "sdx"; did you mean sdc\?/],
  ["run sdc --set tim=1", /unknown setting "tim"; did you mean tin\?/],
  ["run sdc --set tin=1", /setting tin must be 9 digits, not "1"/],
  ["run sdc --atach tcp", /did you mean --attach\?/],
  ["run sdc --attach tcp:99999", /the port must be a whole number from 0 to 65535/],
  ["run sdc --clock 2026-02-30", /--clock must be a time/],
  ["call sdc", /OPERATION is missing; usage: /],
];

for (const [line, message] of MISUSES) {
  Deno.test(`solderless ${line} gets one line and status 2`, async () => {
    assertOneLine(await solderless(...line.split(" ")), 2, message);
  });
}

Deno.test("a running image and a port in use are refused, and the first run goes on", async () => {
  using folder = scratch();
  const image = folder.file("shop.img");
  await solderlessJson("create", "sdc", image);
  await using running = await serve("run", image, "--attach", "tcp");
  const via = `tcp:${running.port("tcp").port}`;
  assertOneLine(await solderless("run", image), 1, /shop.img is locked: another process/);
  assertOneLine(await solderless("run", "sdc", "--attach", via), 1, /address already in use/);
  assert.match((await solderless("call", image, "status", "--via", via)).stdout, /SDC999123456/);
});

Deno.test("a full disk gets one line, and costs no receipt", async () => {
  using folder = scratch();
  const image = folder.file("shop.img");
  const cramped = (...args) =>
    execute("sh", ["-c", 'trap "" XFSZ; ulimit -f 8; exec "$@"', "sh", CLI, ...args]);
  await solderlessJson("create", "sdc", image);
  await solderlessJson("call", image, "sell");
  const before = await solderlessJson("inspect", image);
  assertOneLine(await cramped("call", image, "sell"), 1, /cannot write image .*shop.img/);
  assertOneLine(await cramped("create", "sdc", folder.file("new.img")), 1, /cannot create/);
  assert.deepEqual(await solderlessJson("inspect", image), before);
  assert.deepEqual(folder.list(), ["shop.img"]);
});

Deno.test("text from the user cannot drive the terminal", async () => {
  const { stderr } = await solderless("inspect", "\x1b[2J.img");
  assert.match(stderr, /\\u001B\[2J\.img/);
  assert.ok(!stderr.includes("\x1b"));
});
