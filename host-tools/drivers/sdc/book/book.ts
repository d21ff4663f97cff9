/** A till's own journal: a file with one JSON entry a line, which is only ever added to. */

import type { Receipt } from "../../../../devices/sdc/receipt.ts";
import { parseJson } from "../../../../firmware/codec/json.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { Failure, UsageError } from "../../../../firmware/errors.ts";
import { quote } from "../../../../firmware/suggest.ts";
import { attempt } from "../../../system/errors.ts";
import { readText, statIfPresent } from "../../../system/files.ts";
import { formatQuantity } from "../paper.ts";
import type { Sale } from "../sale.ts";
import { ENTRY, type Entry, identify, only, quantityOf, stockAfter } from "./entries.ts";

export class Book {
  private constructor(
    private readonly path: string,
    readonly entries: Entry[],
    /** The file's text, if an editor has left it in UTF-16 or without its last line end. */
    private untidy?: string,
  ) {}

  static open(path: string): Book {
    const text = readText(path);
    const entries = text.split(/\r\n?|\n/).flatMap((line, index) => {
      if (line.trim() === "") return [];
      const entry = parseJson(line);
      const fault = entry === undefined ? "the entry is not JSON" : ENTRY(entry, "the entry");
      if (fault === undefined) return [entry as Entry];
      throw new UsageError(`${path} is not a till's book: on line ${index + 1}, ${fault}`);
    });
    const tidy = statIfPresent(path)?.size === encodeUtf8(text).length && /(^|\n)$/.test(text);
    return new Book(path, entries, tidy ? undefined : text);
  }

  static openOrBegin(path: string): Book {
    return statIfPresent(path) ? Book.open(path) : new Book(path, []);
  }

  /** Each receipt type has a series of its own. An incomplete sale keeps its number. */
  nextNumber(label: Sale["label"]): number {
    const ofType = only("begun", this.entries).filter(({ sale }) => sale.label[0] === label[0]);
    return ofType.reduce((highest, { sale }) => Math.max(highest, sale.number), 0) + 1;
  }

  /** Has `sign` make the sale, and records it once however often it is resumed. */
  async record<Signed extends Receipt>(sale: Sale, sign: () => Promise<Signed>): Promise<Signed> {
    const earlier = only("receipt", this.entries)
      .filter((entry) => identify(entry.sale) === identify(sale));
    if (earlier.length === 0) {
      this.checkStock(sale);
      this.add({ kind: "begun", sale });
    }
    const signed = await sign();
    const { data: { tin, rates }, stamp: { totalCounter } } = signed;
    if (!earlier.some((entry) => entry.totalCounter === totalCounter)) {
      this.add({ kind: "receipt", sale, taxpayer: { tin, rates }, totalCounter });
    }
    return signed;
  }

  add(entry: Entry): void {
    const { path, untidy } = this;
    const line = `${JSON.stringify(entry)}\n`;
    attempt(`write ${path}`, () => {
      if (untidy === undefined) return Deno.writeTextFileSync(path, line, { append: true });
      Deno.writeTextFileSync(`${path}.new`, `${untidy.trimEnd()}\n${line}`, { createNew: true });
      Deno.renameSync(`${path}.new`, path);
    });
    this.untidy = undefined;
    this.entries.push(entry);
  }

  /** 7.30 of the VSDC's specification. */
  private checkStock(sale: Sale): void {
    for (const [code, held] of stockAfter(this.entries)) {
      if (quantityOf(code, sale) <= held) continue;
      throw new Failure(`only ${formatQuantity(held)} of ${quote(code)} are in stock`);
    }
  }
}
