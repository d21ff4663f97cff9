import assert from "node:assert/strict";
import { servePanel } from "../../../host-tools/panel/server.ts";
import { Supervisor } from "../../../host-tools/runtime/supervisor.ts";
import { serve, solderless } from "../../support/cli.ts";
import { browse } from "./browser.ts";

const MARKUP = "<img src=//x.test>";
const UNSIGNED = `0100000001${"11".repeat(32)}0000000000ffffffff` +
  `01a0860100000000001976a914${"44".repeat(20)}88ac00000000`;

async function run(device, ...options) {
  const running = await serve("run", device, "--attach", "tcp", "--panel", ...options);
  const via = `tcp:${running.port("tcp").port}`;
  return {
    ...running,
    address: running.ready.panel.page,
    call: (...words) => solderless("call", device, ...words, "--via", via, "--json"),
  };
}

Deno.test("a person unlocks a QUANTUM, refuses a payment, and approves it by keyboard", async () => {
  await using quantum = await run("quantum", "--confirm", "manual");
  await using browser = await browse(quantum.address);
  const { page, button, sees, lights } = browser;

  await lights("session", "locked");
  await page.getByRole("textbox", { name: "pin" }).pressSequentially("1234\n");
  await lights("session", "unlocked");

  await quantum.call("add-wallet", "name=Savings", "coin=BTC", "testnet=true");

  const refused = quantum.call("sign", "index=1", `transaction=${UNSIGNED}`);
  await sees("#screen", "0.001 BTC");
  await lights("command", "confirming");
  await button("cancel").click();
  assert.match((await refused).stderr, /\b100\b/);
  await lights("command", "idle");

  const approved = quantum.call("sign", "index=1", `transaction=${UNSIGNED}`);
  await sees("#screen", "0.001 BTC");
  await page.keyboard.press("Shift+Tab"); // From cancel to ok.
  await page.keyboard.press("Enter");
  const { code, stdout, stderr } = await approved;
  assert.equal(code, 0, stderr);
  assert.match(JSON.parse(stdout).transaction, /^0100000001(11){32}00000000....30/);
  await sees(".entry.out", "SignTransaction");
});

Deno.test("a wallet or a command named with HTML shows as text", async () => {
  await using wallet = await run("ble-wallet", "--set", `name=${MARKUP}`);
  await using quantum = await run("quantum");
  {
    await using browser = await browse(wallet.address);
    await browser.sees("#screen", MARKUP);
    assert.equal(await browser.page.locator("main img").count(), 0);
  }
  const command = { Command: MARKUP };
  await quantum.call("command", `json=${JSON.stringify(command)}`);
  await using browser = await browse(quantum.address);
  await browser.sees(".entry", MARKUP);
  assert.equal(await browser.page.locator("main img").count(), 0);
});

Deno.test("the page switches the power, adds faults, steps, and outlasts a restart", async () => {
  await using sdc = await run("sdc");
  await using browser = await browse(sdc.address);
  const { page, button, sees, lights } = browser;

  const readyLed = page.getByRole("listitem").filter({ hasText: "ready" });
  await page.getByRole("switch", { name: "Power" }).click();
  await lights("link", "not running");
  await readyLed.getByRole("img", { name: "dark" }).waitFor();
  await page.getByRole("switch", { name: "Power" }).click();
  await readyLed.getByRole("img", { name: "lit" }).waitFor();

  await page.getByLabel("Parameters").fill("nht=9");
  await button("Add").click();
  await sees("#problem", "nht");
  await page.getByLabel("Parameters").fill("nth=9");
  await button("Add").click();
  await sees("#faults", "drop:nth=9");
  await button("Remove all").click();
  await page.locator("#faults li").waitFor({ state: "detached" });

  await button("Pause").click();
  await sees("#status", "Paused");
  using host = await Deno.connect({ hostname: "127.0.0.1", port: sdc.port("tcp").port });
  await host.write(Uint8Array.of(0x01));
  await lights("receiver", "idle");
  await button("Step").click();
  await lights("receiver", "collecting");
  await button("Resume").click();
  await sees("#status", "Running");

  await sdc.stop();
  await sees("#status", "Disconnected");
  assert.ok(await button("Pause").isDisabled());
  const { url, token } = sdc.ready.panel;
  await using _ = await serve("run", "sdc", "--panel", new URL(url).port, "--panel-token", token);
  await sees("#status", "Running");
  await lights("receiver", "idle");
});

Deno.test("a wrong token is explained, and the right one then works", async () => {
  await using card = await run("apdu-test");
  await using browser = await browse(`${card.ready.panel.url}/#token=wrong`);
  await browser.sees("#problem", "The token is missing or wrong");
  await browser.page.goto(card.address);
  await browser.page.getByRole("switch", { name: "Inserted" }).waitFor();
  assert.equal(await browser.page.locator("#problem").textContent(), "");
});

Deno.test("the log keeps the latest 500 rows, and routine rows do not push them out", async () => {
  await using card = await run("apdu-test");
  await using browser = await browse(card.address);
  const { page, sees } = browser;
  await sees("#status", "Running");
  await page.evaluate(async (path) => {
    const traffic = new (await import(path)).Traffic();
    const time = "2026-03-02T08:00:00.000Z";
    for (const routine of [false, true]) {
      const event = { event: "traffic", time, direction: "in", layer: "apdu", routine };
      traffic.add(Array.from({ length: 700 }, (_, index) => ({ ...event, text: `${index}` })));
    }
  }, "/traffic.js");
  const shown = page.locator(".entry .text").filter({ visible: true });
  assert.deepEqual(
    await shown.allTextContents(),
    Array.from({ length: 500 }, (_, n) => `${n + 200}`),
  );
  await page.getByRole("switch", { name: "Every layer" }).click();
  assert.equal(await shown.count(), 1000);
});

Deno.test("the chooser moves between devices, and a reload keeps the choice", async () => {
  await using supervisor = new Supervisor({ onEvent() {}, onFailure: assert.ifError });
  await using panel = servePanel(supervisor, { host: "127.0.0.1", port: 0 });
  const plan = { attachments: ["tcp"], settings: {}, traffic: true, watched: true };
  await supervisor.start([
    { ...plan, id: "till", target: "sdc" },
    { ...plan, id: "card #2", target: "apdu-test" },
  ]);
  await using browser = await browse(panel.access.page);
  const { page, button, sees, lights } = browser;

  await page.getByLabel("Device", { exact: true }).selectOption("card #2");
  await sees("h2", "card #2");
  await button("Pause").click();
  await page.reload();
  await sees("#status", "Paused");
  await page.getByLabel("Device", { exact: true }).selectOption("till");
  await lights("receiver", "idle");
  await sees("#status", "Running");
});
