import assert from "node:assert/strict";
import { Snapshot } from "../../../bus/trace/snapshot.ts";

Deno.test("a snapshot puts every kind of field back in place, as often as asked", () => {
  const inner = { count: 1 };
  const root = {
    list: [inner, 2],
    map: new Map([["key", inner]]),
    set: new Set([1]),
    words: Uint32Array.of(1, 2),
    frozen: Object.freeze({ held: [1] }),
  };
  inner.root = root;
  const [original, { list, words }] = [structuredClone(root), root];
  const snapshot = new Snapshot(root);
  for (const change of [() => list.push(3), () => list.length = 0]) {
    change();
    inner.count++;
    root.map.set("other", 1).delete("key");
    root.set.add(2);
    root.frozen.held.pop();
    words[1] = 2 ** 31;
    Object.assign(root, { words: null, added: true });
    snapshot.restore();
    assert.deepEqual(root, original);
    assert.ok(root.list === list && root.words === words && list[0] === inner);
  }
});

Deno.test("fields come back in their order, undefined ones too", () => {
  const root = { first: 1, second: undefined, third: 3 };
  const snapshot = new Snapshot(root);
  delete root.first;
  delete root.second;
  root.first = 1;
  snapshot.restore();
  assert.deepEqual(Object.keys(root), ["first", "second", "third"]);
});

Deno.test("what is outside is left alone", () => {
  const root = { outside: { count: 1 } };
  const snapshot = new Snapshot(root, [root.outside]);
  root.outside.count = 2;
  snapshot.restore();
  assert.equal(root.outside.count, 2);
});

Deno.test("snapshots of one buffer keep their own contents", () => {
  const bytes = new Uint8Array(1);
  const snapshots = [1, 1, 2, 1].map((value) => new Snapshot(bytes.fill(value)));
  const restored = snapshots.map((snapshot) => (snapshot.restore(), bytes[0]));
  assert.deepEqual(restored, [1, 1, 2, 1]);
});
