import assert from "node:assert/strict";
import { Failure, run } from "../../../host-tools/mod.ts";
import { ROOT, solderlessJson } from "../../support/cli.ts";

const connect = ({ host, port }) => Deno.connect({ hostname: host, port });

Deno.test("a device runs on its attachments until it is closed", async () => {
  const options = { attach: ["tcp", "pty"], set: { ssn: "SDC000000007", apnname: "@home" } };
  await using sdc = await run("sdc", options);
  const [tcp, pty] = sdc.ports;
  assert.deepEqual([sdc.info.serial, tcp.kind, pty.kind], ["SDC000000007", "tcp", "pty"]);
  const reply = await solderlessJson("call", "sdc", "get", "name=apnname", "--via", pty.path);
  assert.match(JSON.stringify(reply), /"@home"/);
  await sdc.close();
  await assert.rejects(connect(tcp), Deno.errors.ConnectionRefused);
});

Deno.test("a device that cannot start says why", async () => {
  const refusal = (pattern) => (error) => error instanceof Failure && pattern.test(error.message);
  await assert.rejects(run("sdc", { attach: ["http"] }), refusal(/^sdc cannot attach by http/));
  await assert.rejects(run("--help"), refusal(/--help/));
  await assert.rejects(run("sdc", { confirm: "manual" }), refusal(/use auto, deny/));
});

Deno.test("a device does not outlive a parent that is killed", async () => {
  const script = `
    import { run } from "${ROOT}host-tools/mod.ts";
    console.log(JSON.stringify((await run("sdc", { attach: ["tcp"] })).ports[0]));`;
  const options = { args: ["eval", script], cwd: ROOT, stdout: "piped" };
  const parent = new Deno.Command(Deno.execPath(), options).spawn();
  const output = parent.stdout.pipeThrough(new TextDecoderStream()).getReader();
  using connection = await connect(JSON.parse((await output.read()).value));
  parent.kill("SIGKILL");
  await Promise.all([parent.status, output.cancel()]);
  assert.equal(await connection.read(new Uint8Array(1)).catch(() => null), null);
});
