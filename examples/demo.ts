/**
 * `make demo`: a till has its receipts signed by an emulated Rwandan Sales Data Controller through
 * a pseudo-terminal, the controller loses power, and the tax authority checks the books.
 */

import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { device as sdc } from "../devices/sdc/mod.ts";
import { Failure, messageOf } from "../firmware/errors.ts";
import { connectVia } from "../host-tools/drivers/remote.ts";
import { parseItems, SAMPLE_ITEMS } from "../host-tools/drivers/sdc/items.ts";
import { PAPER_COLUMNS } from "../host-tools/drivers/sdc/paper.ts";
import type { Sale } from "../host-tools/drivers/sdc/sale.ts";
import { type PrintedReceipt, Till } from "../host-tools/drivers/sdc/till.ts";

const CLI = fileURLToPath(new URL("../host-tools/bin/solderless", import.meta.url));
const IMAGE = "shop.sdc";
const DEADLINE_MILLISECONDS = 60_000;
/** Only a person needs time to follow. */
const LINE_MILLISECONDS = Deno.stdout.isTerminal() ? 25 : 0;
const STEP_MILLISECONDS = 16 * LINE_MILLISECONDS;

const MILK = { name: "Milk 1 l", price: 900, quantity: 3, tax: "A" };
const BASKET = { name: "Woven basket", price: 12000, discount: 25 };
const TEA = { name: "Black tea 250 g", price: 2200 };

/** The parts of the CLI's `--json` events that are used here. */
interface Event {
  readonly event: string;
  readonly text: string;
  readonly url: string;
  readonly devices: readonly { readonly ports: readonly { readonly path: string }[] }[];
  readonly signature?: string;
  readonly verified?: number;
  readonly finding?: boolean;
}

/** One run of the real `solderless` command. */
class Program implements AsyncDisposable {
  readonly process: Deno.ChildProcess;
  private readonly lines: AsyncIterator<string>;

  constructor(...args: string[]) {
    say(`%c$ solderless ${args.join(" ")}`, "color: cyan");
    this.process = new Deno.Command(CLI, {
      args: [...args, "--json"],
      cwd: folder,
      stdin: "null",
      stdout: "piped",
      signal: stopping.signal,
    }).spawn();
    const input = Readable.from(this.process.stdout);
    this.lines = createInterface({ input })[Symbol.asyncIterator]();
  }

  async nextEvent(): Promise<Event> {
    const { done, value } = await this.lines.next();
    if (done) throw new Failure("solderless ended too soon");
    return JSON.parse(value);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const ended = await Promise.race([this.process.status, sleep(0)]);
    if (!ended) this.process.kill();
    await this.process.status;
  }
}

async function demo(): Promise<void> {
  await step("A Sales Data Controller leaves the factory. All its memory is in one file.");
  await using factory = new Program("create", "sdc", IMAGE);
  assert.ok((await factory.process.status).success, "the image was not created");

  await step("The tax authority has its keys, and starts a server.");
  await using authority = new Program("backend", "rwanda", "--set", `image=${IMAGE}`);
  const { url } = await authority.nextEvent();

  const interrupted = sale(3, [TEA]);
  const receipts = await tradeUntilPowerCut(interrupted);

  await step("The power is back. The till finishes its sale, and the counters carry on.");
  await using device = new Program("run", IMAGE, "--quiet");
  using connection = await plugIn(device);
  const till = new Till(connection.port);
  receipts.push(await print(await till.resume(interrupted)));
  receipts.push(summarise(await till.sell({ ...sale(4, [BASKET]), label: "NR", original: 2 })));
  const counters = receipts.map(({ stamp }) => stamp.totalCounter);
  assert.deepEqual(counters, [1, 2, 3, 4], "a counter repeated or skipped");

  await step("The controller posts its encrypted audit, and the authority checks each receipt.");
  await till.writeParameter("tasked", await till.dateAndTime());
  await till.writeParameter("taskpat", "ZF");
  await till.writeParameter("rurl", url);
  await checkAudit(authority, receipts);

  await step(`All ${receipts.length} signatures verified: no sale was lost or signed twice.`);
  say("To give your own till a serial port: host-tools/bin/solderless run sdc");
}

async function tradeUntilPowerCut(interrupted: Sale): Promise<PrintedReceipt[]> {
  await step("The shop opens. Its till has each receipt signed over a serial port.");
  await using device = new Program("run", IMAGE, "--quiet");
  using connection = await plugIn(device);
  const till = new Till(connection.port);
  const receipts = [
    await print(await till.sell(sale(1, SAMPLE_ITEMS))),
    summarise(await till.sell(sale(2, [MILK, BASKET]))),
  ];

  await step("The power fails in the middle of the third sale, before its receipt is printed.");
  await till.register(await till.dataOf(interrupted));
  say(`%c$ kill -9 ${device.process.pid}`, "color: red");
  device.process.kill("SIGKILL");
  assert.equal((await device.process.status).signal, "SIGKILL");
  await assert.rejects(till.stamp(interrupted.number), (error) => {
    say(`The till stops: ${messageOf(error)}`);
    return error instanceof Failure;
  });
  return receipts;
}

async function plugIn(device: Program): ReturnType<typeof connectVia> {
  const [{ path }] = (await device.nextEvent()).devices[0].ports;
  say(`The till opens ${path}`);
  return await connectVia(sdc, path);
}

async function checkAudit(authority: Program, printed: readonly PrintedReceipt[]): Promise<void> {
  const audited = [];
  let event: Event;
  do {
    event = await authority.nextEvent();
    say("%c%s", `color: ${event.finding ? "red" : "green"}`, event.text);
    assert.ok(!event.finding, "the authority found a fault");
    if (event.signature) audited.push(event.signature);
  } while (event.event !== "audit");
  const signatures = printed.map(({ stamp }) => stamp.signature);
  assert.deepEqual(audited, signatures, "the audit differs from the printed receipts");
  assert.equal(event.verified, printed.length, "a signature was not verified");
}

function sale(number: number, items: readonly object[]): Sale {
  const shop = { shop: "Thousand Hills Grocery", address: "Kigali", mrc: "AAA01000001" };
  const time = Date.now();
  return { ...shop, label: "NS", number, time, items: parseItems(items), payment: "cash" };
}

async function print(receipt: PrintedReceipt): Promise<PrintedReceipt> {
  const edge = "─".repeat(PAPER_COLUMNS + 2);
  const paper = receipt.lines.map((line) => `│ ${line.padEnd(PAPER_COLUMNS)} │`);
  for (const line of [`┌${edge}┐`, ...paper, `└${edge}┘`]) {
    say("%s", line);
    await sleep(LINE_MILLISECONDS);
  }
  return receipt;
}

function summarise(receipt: PrintedReceipt): PrintedReceipt {
  const { typeCounter, totalCounter, label, signature } = receipt.stamp;
  const kind = label === "NR" ? "A refund" : "Another sale";
  say(`${kind} gets receipt ${typeCounter}/${totalCounter} ${label}, signed ${signature}`);
  return receipt;
}

async function step(title: string): Promise<void> {
  await sleep(STEP_MILLISECONDS);
  console.log(`\n%c${title}`, "font-weight: bold");
}

function say(format: string, ...values: string[]): void {
  console.log(`  ${format}`, ...values);
}

// Stopping ends the programs, which makes the demo fail and so clean up in the usual way.
const stopping = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  Deno.addSignalListener(signal, () => stopping.abort("it was interrupted"));
}
const deadline = setTimeout(() => stopping.abort("it took too long"), DEADLINE_MILLISECONDS);
const folder = await Deno.makeTempDir({ prefix: "solderless-demo-" });
try {
  await demo();
} catch (error) {
  console.error(`\nThe demo failed: ${stopping.signal.reason ?? messageOf(error)}`);
  Deno.exitCode = 1;
} finally {
  clearTimeout(deadline);
  await Deno.remove(folder, { recursive: true });
}
