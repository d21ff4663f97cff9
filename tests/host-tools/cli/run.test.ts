import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { dial } from "../../../host-tools/system/network.ts";
import { scratch, serve, solderless, solderlessJson } from "../../support/cli.ts";

const IDENTITY_REQUEST = hex("01 24 20 E5 05 30 31 32 3E 03");

async function askIdentity(stream) {
  await stream.write(IDENTITY_REQUEST);
  const buffer = new Uint8Array(256);
  let length = 0;
  while (buffer[length - 1] !== 0x03) length += await stream.read(buffer.subarray(length));
  return decodeLatin1(buffer, 0, length);
}

Deno.test("a host may close and reopen either port, and Ctrl-C leaves only the image", async () => {
  using folder = scratch();
  const [image, link] = [folder.file("shop.img"), folder.file("tty")];
  await solderlessJson("create", "sdc", image);
  await using running = await serve("run", image, "--attach", `pty:${link}`, "--attach", "tcp");
  assert.equal(running.ready.devices[0].info.serial, "SDC999123456");
  for (let round = 0; round < 3; round++) {
    using terminal = await Deno.open(link, { read: true, write: true });
    assert.match(await askIdentity(terminal), /SDC999123456/);
    using connection = await dial(running.port("tcp"));
    assert.match(await askIdentity(connection), /SDC999123456/);
  }
  const { text } = await running.next(({ direction }) => direction === "out");
  assert.match(text, /SDC999123456/);
  assert.equal((await running.stop()).code, 0);
  assert.deepEqual(folder.list(), ["shop.img"]);
});

Deno.test("a wrapped command gets the port and standard output, and sets the status", async () => {
  const script = 'test -c "$SOLDERLESS_PORT" && echo found; exit 7';
  const { code, stdout, stderr } = await solderless("run", "sdc", "--", "sh", "-c", script);
  assert.deepEqual([code, stdout], [7, "found\n"]);
  assert.match(stderr, /sdc is ready .*\n +pty +\/dev\//);
});

Deno.test("a seed repeats the keys, and without one they differ", async () => {
  using folder = scratch();
  const keys = async (name, ...options) => {
    await solderlessJson("create", "sdc", folder.file(name), ...options);
    return (await solderlessJson("inspect", folder.file(name), "--secrets")).keys;
  };
  const [first, second, unseeded] = await Promise.all([
    keys("a", "--seed", "1"),
    keys("b", "--seed", "1"),
    keys("c"),
  ]);
  assert.deepEqual(first, second);
  assert.notDeepEqual(first, unseeded);
  assert.equal((await solderlessJson("inspect", folder.file("a"))).keys, undefined);
});

Deno.test("send shows the reply to each line of a script", async () => {
  using folder = scratch();
  const script =
    "\ufeff# identity\r\n01 24 20 e5 05 30 31 32 3e 03\r\n01 24 21 E5 05 3030303003\r\n";
  Deno.writeTextFileSync(folder.file("script"), script);
  const { stdout } = await solderless("send", "sdc", folder.file("script"));
  assert.match(stdout, /SDC999123456.*^< 15$/ms);
});
