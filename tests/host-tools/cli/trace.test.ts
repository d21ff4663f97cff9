import assert from "node:assert/strict";
import { CLI, execute, scratch, serve, solderless, solderlessJson } from "../../support/cli.ts";

Deno.test("a trace is private, has one writer, and replays after kill -9", async () => {
  using folder = scratch();
  const trace = folder.file("trace");
  Deno.writeTextFileSync(trace, "", { mode: 0o666 });
  await using sdc = await serve("run", "sdc", "--attach", "tcp", "--trace", trace);
  assert.equal(Deno.statSync(trace).mode & 0o777, 0o600);
  await solderlessJson("call", "sdc", "sell", "--via", `tcp:${sdc.port("tcp").port}`);
  const second = await solderless("call", "sdc", "status", "--trace", trace);
  assert.match(second.stderr, /another run is recording/);
  await sdc.stop("SIGKILL");

  const { code, stdout } = await solderless("replay", trace);
  assert.equal(code, 0);
  assert.match(stdout, /all \d\d events come out as recorded.*truncated/s);
});

Deno.test("a trace replaces an older trace, and never an image or a part of one", async () => {
  using folder = scratch();
  const [image, trace] = [folder.file("shop.img"), folder.file("trace")];
  await solderlessJson("create", "sdc", image);
  await solderlessJson("call", image, "sell", "--trace", trace);
  await solderlessJson("call", image, "status", "--trace", trace);
  const { events, identical } = await solderlessJson("replay", trace);
  assert.ok(identical && events < 10);

  const before = Deno.readFileSync(image);
  Deno.symlinkSync(image, folder.file("link"));
  for (const path of [image, folder.file("link"), `${image}-wal`, folder.path]) {
    const { code, stderr } = await solderless("call", image, "sell", "--trace", path);
    assert.equal(code, 1);
    assert.match(stderr, /choose another name\n$/);
  }
  assert.deepEqual(Deno.readFileSync(image), before);
});

Deno.test("a full disk ends the trace, and not the session", async () => {
  using folder = scratch();
  const trace = folder.file("trace");
  const limited = 'trap "" XFSZ; ulimit -f 8; exec "$@"';
  const call = [CLI, "call", "sdc", "sell", "--trace", trace];
  const { code, stderr } = await execute("sh", ["-c", limited, "sh", ...call]);
  assert.equal(code, 0, stderr);
  assert.match(stderr, /the trace ends here: cannot write/);
  const { identical, truncated } = await solderlessJson("replay", trace);
  assert.deepEqual([identical, truncated], [true, true]);
});

Deno.test("the debugger shows a message that an edit of the trace has ruined", async () => {
  using folder = scratch();
  const trace = folder.file("trace");
  await solderlessJson("call", "fdm", "status", "--trace", trace);
  Deno.writeTextFileSync(trace, Deno.readTextFileSync(trace).replace('"frame":"7b', '"frame":"00'));
  const { stdout, stderr } = await execute(CLI, ["debug", trace], { input: "continue\nframes\n" });
  assert.match(stderr, /altered/);
  assert.match(stdout, /malformed message/);
});
