import { UsageError } from "../../../firmware/errors.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import type { Decoded, Input } from "../../decode/format.ts";
import { openInput } from "../../decode/input.ts";
import { FORMATS } from "../../decode/mod.ts";
import { recognise } from "../../decode/recognise.ts";
import type { Arguments, Command } from "../arguments.ts";
import { describeDecoded } from "../decoded.ts";
import { print, printPieces, showStatus, table } from "../terminal.ts";

const PROGRESS_MILLISECONDS = 200;
const OPTIONS: Command["options"] = Object.assign(
  { list: { summary: "list the formats" } },
  ...Object.values(FORMATS).map(({ options }) => options),
);

export const command: Command = {
  operands: ["[FORMAT]", "[HEX|FILE|-]"],
  options: OPTIONS,
  async run(given) {
    const idle = given.operands.length === 0 && Deno.stdin.isTerminal();
    if (idle || given.has("list")) return listFormats(given.has("json"));
    const { named, operand } = readOperands(given.operands);
    const input = openInput(operand);
    if (input.peek(1).length === 0) throw new UsageError("the input is empty");
    const name = named ?? await recognise(input);
    refuseForeignOptions(name, given);
    const format = await FORMATS[name].load();
    const show = (item: Decoded): boolean => printItem(name, item, given.has("json"));
    const ok = "decode" in format
      ? show(format.decode(input, given))
      : showEach(format.decodeEach(input, given), input, show);
    return ok ? 0 : 1;
  },
};

function listFormats(json: boolean): void {
  const formats = Object.entries(FORMATS).map(([name, { summary }]) => ({ name, summary }));
  print(json ? JSON.stringify(formats) : table(formats.map(Object.values)));
}

/** A lone operand is a format if it names one, and otherwise the input. */
function readOperands([first = "-", second]: string[]): { named?: string; operand: string } {
  if (second === undefined && !Object.hasOwn(FORMATS, first.toLowerCase())) {
    return { operand: first };
  }
  return { named: chooseName("format", first, Object.keys(FORMATS)), operand: second ?? "-" };
}

function refuseForeignOptions(name: string, given: Arguments): void {
  const foreign = Object.keys(OPTIONS).find((option) =>
    given.has(option) && !FORMATS[name].options?.[option]
  );
  if (foreign) throw new UsageError(`--${foreign} does not apply to the format ${name}`);
}

/** Gives whether no check failed. */
function printItem(format: string, item: Decoded, json: boolean): boolean {
  const ok = item.checks.every((check) => check.ok !== false);
  if (json) print(JSON.stringify({ format, ok, ...item }));
  else printPieces(describeDecoded(format, item));
  return ok;
}

function showEach(
  items: Iterable<Decoded>,
  { size }: Input,
  show: (item: Decoded) => boolean,
): boolean {
  const sharesTerminal = Deno.stdout.isTerminal();
  let [count, failed, due] = [0, 0, 0];
  try {
    for (const item of items) {
      if (sharesTerminal) showStatus("");
      count++;
      if (!show(item)) failed++;
      if (!sharesTerminal && performance.now() < due) continue;
      due = performance.now() + PROGRESS_MILLISECONDS;
      const share = size ? `${Math.floor(100 * (item.fields[0].offset ?? 0) / size)}%, ` : "";
      showStatus(`${share}${count} decoded, ${failed} failed`);
    }
  } finally {
    showStatus("");
  }
  return failed === 0;
}
