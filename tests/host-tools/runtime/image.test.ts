import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { Image } from "../../../host-tools/runtime/image.ts";
import { scratch } from "../../support/cli.ts";

const CONTENTS = { values: new Map([["a", Uint8Array.of(1)]]), logs: new Map() };

function alter(path, sql) {
  using database = new DatabaseSync(path);
  database.exec(sql);
}

const SPOILERS = [
  ["a text file", (path) => Deno.writeTextFileSync(path, "hello"), /is not a Solderless image/],
  ["an empty file", (path) => Deno.truncateSync(path), /is empty/],
  ["another database", (path) => alter(path, "PRAGMA application_id = 1"), /not a Solderless/],
  ["a truncated image", (path) => Deno.truncateSync(path, 5000), /truncated: it has 5000 of/],
  ["a newer image", (path) => alter(path, "PRAGMA user_version = 999"), /from a newer Solderless/],
];

for (const [title, spoil, message] of SPOILERS) {
  Deno.test(`${title} is refused by name and left untouched`, () => {
    using folder = scratch();
    const path = folder.file("a.img");
    Image.create(path, "tally", 0, CONTENTS);
    spoil(path);
    const before = Deno.readFileSync(path);
    assert.throws(() => Image.open(path), (error) => {
      assert.match(error.message, message);
      return error.message.includes(path);
    });
    assert.deepEqual([Deno.readFileSync(path), folder.list()], [before, ["a.img"]]);
  });
}

Deno.test("an image is private to its owner, and never replaces a file", () => {
  using folder = scratch();
  const path = folder.file("a.img");
  Image.create(path, "tally", 0, CONTENTS);
  assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
  assert.throws(() => Image.create(path, "other", 0, CONTENTS), /already exists/);
  assert.equal(Image.peekDevice(path), "tally");
});

Deno.test("a value that changed behind the device's back is reported as damage", () => {
  using folder = scratch();
  const path = folder.file("a.img");
  Image.create(path, "tally", 0, CONTENTS);
  alter(path, "UPDATE cells SET value = x'02'");
  using image = Image.open(path);
  assert.throws(() => image.read("a"), /is damaged: a fails its checksum/);
});
