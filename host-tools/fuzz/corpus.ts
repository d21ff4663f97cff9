/** Cases in files: a folder for each target, and a file for each case, named by its contents. */

import type { Device } from "../../bus/device.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { attempt } from "../system/errors.ts";
import { readJson, statIfPresent } from "../system/files.ts";
import { type Action, type Case, decodeCase, encodeCase } from "./case.ts";

export function readCorpus(root: string, target: string, device: Device): Case[] {
  const folder = `${root}/${target}`;
  if (!statIfPresent(folder)) return [];
  const names = attempt(
    `read ${folder}`,
    () => [...Deno.readDirSync(folder)].map(({ name }) => name),
  );
  return names.filter((name) => /\.json$/i.test(name)).sort().map((name) => {
    const actions = readCase(`${folder}/${name}`);
    const foreign = actions.find((action) => !suits(action, device));
    if (foreign === undefined) return actions;
    throw new UsageError(
      `${folder}/${name}: ${device.name} cannot take ${JSON.stringify(foreign)}`,
    );
  });
}

function readCase(path: string): Case {
  const json = readJson(path);
  const actions = decodeCase(json);
  if (actions) return actions;
  const odd = Array.isArray(json) ? json.findIndex((item) => !decodeCase([item])) : undefined;
  const hint = odd === undefined ? "" : `: see item ${odd + 1}`;
  throw new UsageError(`${path} is not a list of actions${hint}`);
}

function suits(action: Action, { buttons = {}, signals = {} }: Device): boolean {
  if ("button" in action) return Object.hasOwn(buttons, action.button);
  return !("signal" in action) || Object.hasOwn(signals, action.signal);
}

/** Gives the file's path, without its extension. */
export function saveCase(root: string, target: string, actions: Case): string {
  const bytes = encodeUtf8(encodeCase(actions));
  const stem = `${root}/${target}/${formatHexNumber(crc32(bytes), 8).toLowerCase()}`;
  attempt(`write ${stem}.json`, () => {
    Deno.mkdirSync(`${root}/${target}`, { recursive: true });
    // Other shards may be reading the folder, and must not find half a case.
    const draft = `${stem}.${crypto.randomUUID()}`;
    Deno.writeFileSync(draft, bytes);
    Deno.renameSync(draft, `${stem}.json`);
  });
  return stem;
}
