import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { boardOf, cardOf, readerOf, reference, watch } from "../../bus/iso7816/rig.ts";

/** DA echoes, CB gives 600 bytes, and 01 counts within a session. Applet 03 refuses selection. */
function applet(number) {
  let count = 0;
  return {
    aid: hex(`A0 00 00 00 ${number} 10 00`),
    instructions: {},
    select: () => number === "03" ? 0x6985 : 0x9000,
    deselect: () => count = 0,
    process(command, response) {
      if (command.ins === 0xda) response.append(command.data());
      else response.append(hex(command.ins === 0xcb ? reference(600) : `${number} 0${++count}`));
      return 0x9000;
    },
  };
}

const CARD = cardOf(() => ["01", "02", "03"].map(applet), { selectedByDefault: false });
const select = (number) => `00 A4 04 00 05 A0 00 00 00 ${number}`;
const COUNT = "00 01 00 00 00";
const GET_DATA = "00 CB 3F FF 05 5C 03 5F C1 05 08";
const part = (from, to) => reference(to).slice(2 * from);

function dialogue(name, ...exchanges) {
  Deno.test(name, () => {
    const { send, reset } = readerOf(boardOf({}, CARD));
    for (const [step, expected] of [[select("01"), "9000"], ...exchanges]) {
      const answer = ["warm", "cold"].includes(step) ? reset(step) : send(step);
      assert.equal(answer, expected, step.slice(0, 40));
    }
  });
}

dialogue(
  "selecting another applet ends the session",
  [COUNT, "01019000"],
  [select("02"), "9000"],
  [COUNT, "02019000"],
  ["00 A4 04 00 07 A0 00 00 00 01 10 00", "9000"],
  [COUNT, "01019000"],
);
dialogue("an unknown name leaves the session alone", [COUNT, "01019000"], [select("09"), "6A82"], [
  "00 A4 04 00 04 A0 00 00 00",
  "6A82",
], [COUNT, "01029000"]);
dialogue("a refused selection leaves none", [select("03"), "6985"], [COUNT, "6D00"]);
for (const kind of ["warm", "cold"]) {
  dialogue(
    `a ${kind} reset ends the session`,
    [COUNT, "01019000"],
    [kind, "done"],
    [COUNT, "6D00"],
    [select("01"), "9000"],
    [COUNT, "01019000"],
  );
}
dialogue(
  "a new command drops a waiting response",
  [GET_DATA, `${part(0, 8)}6100`],
  [GET_DATA, `${part(0, 8)}6100`],
  [COUNT, "01019000"],
  ["00 C0 00 00 00", "6985"],
);
dialogue(
  "GET RESPONSE never gives more than Le",
  [GET_DATA, `${part(0, 8)}6100`],
  ["00 C0 00 00 FF", `${part(8, 263)}6100`],
  ["00 C0 00 01 00", "6A86"],
  ["00 C0 00 00 00", `${part(263, 519)}6151`],
  ["00 C0 00 00 51", `${part(519, 600)}9000`],
);
dialogue("a chain is one command", ["10 DA 00 00 01 AA", "9000"], ["10 DA 00 00 01 BB", "9000"], [
  "00 DA 00 00 01 CC 00",
  "AABBCC9000",
]);
dialogue(
  "another header or a malformed APDU drops a chain",
  ["10 DA 00 00 01 AA", "9000"],
  ["00 DA 00 01 01 BB", "BB9000"],
  ["10 DA 00 00 01 AA", "9000"],
  ["00 DA 00", "6700"],
  ["", "6700"],
  ["00 DA 00 00 01 CC", "CC9000"],
);
dialogue(
  "a chain holds 65,535 bytes and no more",
  [`10 DA 00 00 00 FF FE ${reference(65_534)}`, "9000"],
  ["00 DA 00 00 00 00 01 FF 00 00", `${reference(65_535)}9000`],
  [`10 DA 00 00 00 FF FF ${reference(65_535)}`, "9000"],
  ["00 DA 00 00 01 AA", "6700"],
  ["00 DA 00 00 01 BB", "BB9000"],
);

Deno.test("cards share nothing, and each notes its own host's mistakes", () => {
  const boards = Array.from({ length: 4 }, () => boardOf({}, CARD));
  const notes = watch(boards[0], "note");
  const readers = boards.map(readerOf);
  for (const { send } of readers.slice(1)) send(select("01"));
  assert.deepEqual(readers.map(({ send }) => send(COUNT)), ["6D00", ...Array(3).fill("01019000")]);
  assert.match(notes.join(), /send SELECT first/);
});
