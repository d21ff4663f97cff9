/**
 * A card behind a private pcscd. pcscd's socket has a fixed path and vpcd listens on every
 * interface, so they, the card and its clients get a mount and a network namespace of their own.
 *
 *     for (const attachment of ATTACHMENTS) {
 *       await using pcsc = await insertCard("piv", attachment, "--set", "pin=654321");
 *       const { code, stdout, stderr } = await pcsc.execute("opensc-tool", ["--atr"]);
 *       const text = await pcsc.output("scriptor", [], { input: "00 A4 04 00 00\n" });
 *     }
 *
 * `execute` and `output` take `input`, `env` and `cwd`, and `output` throws unless the program
 * succeeds. Files are shared with the test, except /run. The card is in the first reader, which is
 * called `pcsc.card.reader`. `pcsc.card.events` is its log, `pcsc.card.type("remove")` types at its
 * console, and `pcsc.waitFor(pcsc.card, "absent")` waits for pcscd to notice.
 *
 * For several cards, or another order of starting, use the steps that `insertCard` uses.
 */

import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { CLI, execute, scratch } from "../../support/cli.ts";

export const ATTACHMENTS = ["vpcd", "ccid-serial"];
/** Debian's own, which sees Debian's pyscard. */
export const PYTHON = "/usr/bin/python3";

const DRIVERS = "/usr/lib/pcsc/drivers/serial";
const FIRST_VPCD_PORT = 35963;
const SLOTS_PER_VPCD = 2;
const PATIENCE_MILLISECONDS = 30_000;
const PATH = `${Deno.env.get("PATH")}:/usr/sbin:/sbin`;
const HOLD_NAMESPACES = "mount -t tmpfs tmpfs /run && ip link set lo up && echo ready && exec cat";
const WAIT_FOR_CARD = `
import sys, time
from smartcard.scard import *
reader, wanted = sys.argv[1], SCARD_STATE_PRESENT if sys.argv[2] == "present" else SCARD_STATE_EMPTY
while True:
    failed, context = SCardEstablishContext(SCARD_SCOPE_USER)
    if not failed:
        failed, states = SCardGetStatusChange(context, 0, [(reader, SCARD_STATE_UNAWARE)])
        SCardReleaseContext(context)
        if not failed and states[0][1] & wanted:
            break
    time.sleep(0.05)
`;

/** Runs `solderless run TARGET OPTIONS` and pcscd, and waits until pcscd sees the card. */
export async function insertCard(target, attachment, ...options) {
  const pcsc = await Pcsc.open();
  try {
    await pcsc.runCard(target, pcsc.addReader(attachment), ...options);
    await pcsc.startDaemon();
    return pcsc;
  } catch (error) {
    await pcsc[Symbol.asyncDispose]();
    throw error;
  }
}

export class Pcsc {
  cards = [];
  folder = scratch();
  readerCount = 0;
  serialCount = 0;
  children = [];

  /** Makes the namespaces, with nothing running in them yet. */
  static async open() {
    const pcsc = new Pcsc();
    Deno.mkdirSync(pcsc.folder.file("readers"));
    const namespaces = ["--map-root-user", "--mount", "--net"];
    pcsc.holder = pcsc.adopt("unshare", [...namespaces, "sh", "-c", HOLD_NAMESPACES]);
    try {
      await pcsc.holder.until(() => pcsc.holder.lines.includes("ready"));
      return pcsc;
    } catch (error) {
      await pcsc[Symbol.asyncDispose]();
      throw error;
    }
  }

  get card() {
    return this.cards[0];
  }

  /** Writes a reader file. Gives the reader's name and what `--attach` needs to reach it. */
  addReader(attachment) {
    const index = this.readerCount++;
    const name = `Solderless ${index}`;
    const port = FIRST_VPCD_PORT + SLOTS_PER_VPCD * index;
    const link = this.folder.file(`tty${index}`);
    const [argument, device, driver] = attachment === "vpcd"
      ? [port, `/dev/null:${port}`, this.copyOfVpcd(index)]
      : [link, `${link}:GemPCTwin`, `${DRIVERS}/libccidtwin.so`];
    Deno.writeTextFileSync(
      this.folder.file("readers/solderless"),
      `FRIENDLYNAME "${name}"\nDEVICENAME ${device}\nLIBPATH ${driver}\n\n`,
      { append: true },
    );
    // pcscd numbers the readers that share a driver.
    const number = attachment === "vpcd" ? 0 : this.serialCount++;
    return { reader: `${name} 0${number} 00`, attach: `${attachment}:${argument}`, argument };
  }

  /** vpcd keeps its sockets in globals, so two readers cannot share one loaded library. */
  copyOfVpcd(index) {
    const copy = this.folder.file(`libifdvpcd${index}.so`);
    Deno.copyFileSync(`${DRIVERS}/libifdvpcd.so`, copy);
    return copy;
  }

  runCard(target, reader, ...options) {
    const args = ["run", target, "--attach", reader.attach, "--console", "--json", ...options];
    return this.startCard(reader, CLI, args);
  }

  /** Starts any program that plays a card and prints JSON lines, the first once it is ready. */
  async startCard({ reader }, program, args) {
    const child = this.spawn(program, args);
    await child.until(() => child.lines.length > 0);
    const card = {
      reader,
      ready: JSON.parse(child.lines[0]),
      get events() {
        return child.lines.map((line) => JSON.parse(line));
      },
      type: child.type,
      stop: child.stop,
      until: child.until,
    };
    this.cards.push(card);
    return card;
  }

  /** Starts pcscd, and waits until it sees every card started so far. */
  async startDaemon() {
    this.daemon = this.spawn("pcscd", ["--foreground", "--config", this.folder.file("readers")]);
    for (const card of this.cards) await this.waitFor(card, "present");
  }

  /** `state` is "present" or "absent". */
  async waitFor({ reader }, state, ...reasonsToGiveUp) {
    const signal = AbortSignal.any([
      AbortSignal.timeout(PATIENCE_MILLISECONDS),
      ...reasonsToGiveUp,
    ]);
    const { code, stderr } = await this.execute(PYTHON, ["-c", WAIT_FOR_CARD, reader, state], {
      signal,
    });
    if (code === 0) return;
    const log = this.daemon.lines.join("\n");
    throw new Error(`the card in ${reader} never became ${state}\n${stderr}\n${log}`);
  }

  execute(program, args = [], { cwd = Deno.cwd(), env = {}, ...options } = {}) {
    return execute("nsenter", this.entering(cwd, program, args), {
      env: { PATH, ...env },
      ...options,
    });
  }

  async output(program, args = [], options = {}) {
    const { code, stdout, stderr } = await this.execute(program, args, options);
    if (code !== 0) throw new Error(`${program} exited ${code}:\n${stdout}\n${stderr}`);
    return stdout;
  }

  /** Starts a program that runs beside the test, until `stop` or the end of the test. */
  spawn(program, args) {
    return this.adopt("nsenter", this.entering(Deno.cwd(), program, args));
  }

  entering(cwd, program, args) {
    const namespaces = ["--user", "--preserve-credentials", "--mount", "--net"];
    return [`--target=${this.holder.pid}`, ...namespaces, "env", "-C", cwd, program, ...args];
  }

  adopt(program, args) {
    const child = startChild(program, args);
    this.children.push(child);
    return child;
  }

  async [Symbol.asyncDispose]() {
    // pcscd takes a second or more to leave politely, and all it leaves behind is private.
    await this.daemon?.stop("SIGKILL");
    for (const child of this.children.toReversed()) await child.stop();
    this.folder[Symbol.dispose]();
  }
}

/** `lines` grows as the program prints, and `until` waits for a condition on them. */
function startChild(program, args) {
  const child = new Deno.Command(program, { args, env: { PATH }, stdin: "piped", stdout: "piped" })
    .spawn();
  const input = child.stdin.getWriter();
  const lines = [];
  let changed = Promise.withResolvers();
  let ended = false;
  const reading = (async () => {
    for await (const line of createInterface({ input: Readable.fromWeb(child.stdout) })) {
      lines.push(line);
      changed.resolve();
    }
    await child.status;
    ended = true;
    changed.resolve();
  })();
  return {
    pid: child.pid,
    lines,
    type: (line) => input.write(new TextEncoder().encode(`${line}\n`)),
    async until(holds) {
      while (!holds()) {
        if (ended) throw new Error(`${program} ${args.join(" ")} ended first`);
        await (changed = Promise.withResolvers()).promise;
      }
    },
    async stop(signal = "SIGTERM") {
      try {
        child.kill(signal);
      } catch {
        // It has ended by itself.
      }
      await reading;
      await input.close().catch(() => {});
    },
  };
}
