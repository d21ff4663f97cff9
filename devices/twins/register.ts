/** Who was born when. Each person is stored by name, and listed by birthday. */

import { Cell } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import type { BirthDate } from "./protocol.ts";

const PEOPLE = "person/";

export function birthDateOf(storage: StorageReader, name: string): BirthDate | undefined {
  return person(name).read(storage);
}

export function register(storage: Storage, name: string, born: BirthDate): void {
  person(name).write(storage, born);
  storage.write(birthday(born) + encodeURIComponent(name), new Uint8Array());
}

export function unregister(storage: Storage, name: string): void {
  storage.remove(birthday(person(name).require(storage)) + encodeURIComponent(name));
  person(name).remove(storage);
}

export function twinsOf(storage: StorageReader, name: string): string[] {
  const born = person(name).require(storage);
  return namesUnder(storage, birthday(born)).filter((other) => other !== name);
}

export function everyone(storage: StorageReader): string[] {
  return namesUnder(storage, PEOPLE);
}

function person(name: string): Cell<BirthDate> {
  return new Cell(PEOPLE + encodeURIComponent(name));
}

function birthday({ day, month }: BirthDate): string {
  return `born/${month}-${day}/`;
}

function namesUnder(storage: StorageReader, prefix: string): string[] {
  return storage.keys(prefix).map((key) => decodeURIComponent(key.slice(prefix.length)));
}
