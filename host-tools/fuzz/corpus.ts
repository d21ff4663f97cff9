/** Cases in files: a folder for each target, and a file for each case, named by its contents. */

import { crc32 } from "../../firmware/codec/crc.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { attempt } from "../system/errors.ts";
import { readJson, statIfPresent } from "../system/files.ts";
import { type Case, decodeCase, encodeCase } from "./case.ts";

export function readCorpus(root: string, target: string): Case[] {
  const folder = `${root}/${target}`;
  if (!statIfPresent(folder)) return [];
  const names = attempt(
    `read ${folder}`,
    () => [...Deno.readDirSync(folder)].map(({ name }) => name),
  );
  return names.filter((name) => /\.json$/i.test(name)).sort().map((name) => {
    const actions = decodeCase(readJson(`${folder}/${name}`));
    if (actions === undefined) throw new UsageError(`${folder}/${name} is not a list of actions`);
    return actions;
  });
}

/** Gives the file's path, without its extension. */
export function saveCase(root: string, target: string, actions: Case): string {
  const bytes = encodeUtf8(encodeCase(actions));
  const stem = `${root}/${target}/${formatHexNumber(crc32(bytes), 8).toLowerCase()}`;
  attempt(`write ${stem}.json`, () => {
    Deno.mkdirSync(`${root}/${target}`, { recursive: true });
    Deno.writeFileSync(`${stem}.json`, bytes);
  });
  return stem;
}
