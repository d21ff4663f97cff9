import assert from "node:assert/strict";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { execute, scratch, serve, solderlessJson } from "../../support/cli.ts";
import { REAL } from "../../devices/kerma/vectors.ts";
import { examplesIn, shell } from "../support/page.ts";

const LOOPBACK = "127.0.0.1";
const PRIVATE = ["--set", "target=4"];
const MAX_POLLS = 100;

const portOf = (node) => node.port("tcp").port;
const dialling = (port) => ["--set", `peers=${LOOPBACK}:${port}`];
const call = (node, ...words) =>
  solderlessJson("call", "kerma", ...words, "--via", `tcp:${portOf(node)}`);

/** A relay to `port` that can be cut and mended. */
async function cableTo(port) {
  const sockets = new Set();
  let whole = true;
  const server = createServer((near) => {
    if (!whole) return near.destroy();
    const far = connect(port, LOOPBACK);
    for (const end of [near, far]) sockets.add(end.on("error", () => {}));
    near.pipe(far).pipe(near);
  });
  await new Promise((resolve) => server.listen(0, LOOPBACK, resolve));
  function cut() {
    whole = false;
    for (const socket of sockets) socket.destroy();
  }
  return {
    port: server.address().port,
    cut,
    mend: () => whole = true,
    async [Symbol.asyncDispose]() {
      cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

async function statusAt(node, tip) {
  for (let polls = 0; polls < MAX_POLLS; polls++) {
    const status = await call(node, "status");
    if (status.tip === tip) return status;
    await sleep(200);
  }
  assert.fail(`a node never reached ${tip}`);
}

Deno.test("three nodes on TCP converge after a partition, and the chain outlives a kill", async () => {
  using folder = scratch();
  const image = folder.file("left.img");
  await solderlessJson("create", "kerma", image, ...PRIVATE);
  await using left = await serve("run", image);
  await using middle = await serve("run", "kerma", ...PRIVATE, ...dialling(portOf(left)));
  await using cable = await cableTo(portOf(middle));
  await using right = await serve("run", "kerma", ...PRIVATE, ...dialling(cable.port));
  await statusAt(right, (await call(left, "mine", "blocks=2")).tip);

  cable.cut();
  const { txid } = await call(left, "pay", `to=${"0".repeat(64)}`, "amount=1");
  const short = await call(left, "mine", "blocks=3");
  const long = await call(right, "mine", "blocks=100", `key=${"02".repeat(32)}`);
  await statusAt(middle, short.tip);

  cable.mend();
  for (const node of [left, middle, right]) {
    assert.deepEqual((await statusAt(node, long.tip)).mempool, [txid]);
  }
  await left.stop("SIGKILL");
  const { tip, mempool } = await solderlessJson("call", image, "status");
  assert.deepEqual([tip, mempool], [long.tip, [txid]]);
});

Deno.test("socat delivers the real chain from its tip, and hears of a forgery", async () => {
  await using node = await serve("run", "kerma");
  const objects = Object.values(REAL).map(([, text]) => text).reverse();
  const forged = REAL.secondSpend[1].replace('"value":49', '"value":48');
  const lines = [
    '{"type":"hello","version":"0.10.0","agent":"socat"}',
    ...[...objects, forged].map((text) => `{"type":"object","object":${text}}`),
  ];
  const address = `TCP:${LOOPBACK}:${portOf(node)}`;
  const { stdout } = await execute("socat", ["-t", "5", "-", address], {
    input: `${lines.join("\n")}\n`,
  });
  assert.equal(JSON.parse(stdout.trim().split("\n").at(-1)).name, "INVALID_TX_SIGNATURE");
  assert.equal((await call(node, "status")).tip, REAL.secondBlock[0]);
});

Deno.test("the page's examples run as printed", async () => {
  using folder = scratch();
  const [mining, copying] = examplesIn("devices/kerma.md");
  assert.match(await shell(mining, folder.path), /199999999999000/);
  assert.match(await shell(copying, folder.path), /"height": ?4/);
});
