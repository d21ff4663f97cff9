import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { parseArguments } from "../../../host-tools/cli/arguments.ts";
import { command } from "../../../host-tools/cli/commands/run.ts";
import { dial } from "../../../host-tools/system/network.ts";
import { scratch, serve, solderless } from "../../support/cli.ts";
import { panelClient } from "../../support/panel.ts";

Deno.test("--panel takes a port if one follows, and leaves the device alone", () => {
  const cases = {
    "sdc --panel": "",
    "--panel sdc": "",
    "sdc --panel --quiet": "",
    "--panel 8080 sdc": "8080",
    "sdc --PANEL 8080": "8080",
    "sdc --panel=8080": "8080",
  };
  for (const [line, port] of Object.entries(cases)) {
    const given = parseArguments("run", command, `${line} -- x --panel 1`.split(" "));
    assert.deepEqual([given.operands, given.text("panel")], [["sdc"], port], line);
    assert.deepEqual(given.program, ["x", "--panel", "1"]);
  }
});

Deno.test("a quiet run still streams traffic, and Ctrl-C ends a paused one's stream", async () => {
  await using running = await serve("run", "--panel", "sdc", "--attach", "tcp", "--quiet");
  const panel = panelClient(running.ready.panel);
  await using events = await panel.stream("devices/sdc/events");
  using host = await dial(running.port("tcp"));
  await host.write(hex("01 24 20 E5 05 30 31 32 3E 03"));
  assert.match((await events.next(({ direction }) => direction === "out")).text, /SDC999123456/);
  await panel.post("devices/sdc/pause");
  assert.equal((await running.stop()).code, 0);
  assert.equal(await events.next(() => false), undefined);
  assert.ok(running.events.every(({ event }) => event !== "traffic" && event !== "state"));
});

Deno.test("a wrapped command gets the panel's address and the user's token", async () => {
  using folder = scratch();
  Deno.writeTextFileSync(folder.file("token"), "open-sesame\r\n");
  const options = ["--panel", "--panel-token", `@${folder.file("token")}`];
  const script = 'echo "$SOLDERLESS_PANEL_URL $SOLDERLESS_PANEL_TOKEN"';
  const { stdout, stderr } = await solderless("run", "sdc", ...options, "--", "sh", "-c", script);
  assert.match(stdout, /^http:\/\/127\.0\.0\.1:\d+ open-sesame\n$/);
  assert.match(stderr, /The panel is at http:.*\/#token=open-sesame\n/);
});

Deno.test("a port that is taken or is none, and a token without a panel, are refused", async () => {
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const cases = [
    [`--panel=${taken.addr.port}`, 1, /cannot listen on .* in use/],
    ["--panel=70000", 2, /--panel must be a whole number/],
    ["--panel-token=secret", 2, /needs --panel/],
  ];
  await Promise.all(cases.map(async ([option, status, cause]) => {
    const { code, stderr } = await solderless("run", "sdc", option);
    assert.equal(code, status);
    assert.match(stderr, cause);
  }));
});
