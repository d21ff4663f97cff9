import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";
import { base32nopad } from "@scure/base";
import { DAY, HOUR } from "../../../firmware/codec/calendar.ts";
import { Bench, decrypt, KEYS, receipt } from "./bench.ts";

const internalData = (stamp) =>
  decrypt(KEYS.intkey, base32nopad.decode(stamp[6]), false).toString("hex");

Deno.test("the signature is the HMAC of the 241 bytes that the specification lays out", () => {
  using sdc = new Bench();
  assert.equal(sdc.ask(0xc6, `${receipt(12345)},987654321`), "P00");
  const unused = " 0,00           0,00           0,00";
  const input = "20260302095958" + "123456789" + "987654321" + "ABC01012345" + "     12345" +
    unused + "18,00         118,00          18,00" + unused + unused +
    "NS" + "SDC999123456" + "20260302100000" + "         1" + "         1";
  assert.equal(input.length, 241);
  const hash = createHmac("sha1", Buffer.from(KEYS.shakey, "hex")).update(input).digest();
  assert.equal(sdc.ask(0xc7, "R12345"), base32nopad.encode(hash.subarray(0, 10)));
});

Deno.test("internal data holds the normal receipts' tax, the Z count and the total counter", () => {
  using sdc = new Bench();
  sdc.sell(1, { tax: "255.60" });
  sdc.sell(2, { tax: "0.60" });
  sdc.clock.advance(DAY);
  sdc.sell(3, { label: "NR", tax: "17.99" });
  const copy = sdc.sell(4, { label: "CS" });
  assert.equal(internalData(copy), "0000000100" + "0000000011" + "0001" + "00000004");
  assert.deepEqual([sdc.ask(0xc7, "R4"), sdc.ask(0xc7, "I4")], copy.slice(5));
});

Deno.test("each type has its counter, tills share them, and only N and C are signed", () => {
  using sdc = new Bench();
  const stamps = ["NS", "TS", "NR", "PS", "CR", "TR"].map((label, index) =>
    sdc.sell(index >> 1, { label, mrc: `TILL${index % 2}` })
  );
  assert.deepEqual(
    stamps.map(([, ofType, total, label, , signature]) =>
      `${ofType}/${total} ${label} ${signature.length}`
    ),
    ["1/1 NS 16", "1/2 TS 0", "2/3 NR 16", "1/4 PS 0", "1/5 CR 16", "2/6 TR 0"],
  );
});

Deno.test("a bad request gets its code and a note that names the fault, and counts nothing", () => {
  using sdc = new Bench();
  assert.equal(sdc.ask(0xc8, "1"), "E34");
  sdc.sell(1);
  for (
    const [command, data, code, note] of [
      [0x41, "", "E30", /no command 41/],
      [0xc6, "NS", "E31", /16 or 17 fields/],
      [0xc6, receipt(2, { label: "PR" }), "E31", /RType/],
      [0xc6, receipt(2, { amount: "-1.00" }), "E31", /Amount2/],
      [0xc6, `${receipt(2)},unknown`, "E31", /ClientsTin must be up to 9 digits/],
      [0xc6, receipt("x", { tin: "1" }), "E31", /RNum/],
      [0xc6, receipt(2, { tin: "1", rate: "16.00" }), "E32", /TIN is 123456789/],
      [0xc6, receipt(2, { rate: "16.00" }), "E33", /rate 2 is 18.00, not 16.00/],
      [0xc7, "X1", "E31", /R or I/],
      [0xc7, "R2", "E34", /number 1 of till ABC01012345, not 2/],
      [0xc8, "", "E31", /RNumber/],
      [0xc9, "2", "E34", /not 2/],
      [0xe5, "x", "E31", /no data/],
      [0xee, "Xline", "E31", /B, N or E/],
      [0xd0, "constructor", "E31", /no parameter/],
      [0xdd, "vr1", "E31", /a comma/],
      [0xdd, "ssn,SDC000000001", "E31", /only be read/],
      [0xdd, "rurl,ftp://127.0.0.1/", "E31", /http/],
      [0xaa, "", "E41", /already/],
    ]
  ) {
    assert.equal(sdc.ask(command, data), code, data);
    sdc.assertNoted(note);
  }
  assert.equal(sdc.sell(2)[2], "2");
});

Deno.test("memory warns past 90% and 95%, and then is full", () => {
  using sdc = new Bench({ capacity: "40" });
  const answers = Array.from({ length: 41 }, (_, number) => sdc.ask(0xc6, receipt(number)));
  assert.deepEqual(answers.slice(35), ["P00", "P01", "P01", "P02", "P02", "E11"]);
  assert.equal(sdc.ask(0xc6, "nonsense"), "E11");
  assert.equal(sdc.exchange(0xe5).warning, 2);
  assert.equal(sdc.board.panel.leds.ready, false);
});

Deno.test("totals that would overflow are refused rather than rounded", () => {
  using sdc = new Bench();
  const most = "999999999999.99";
  sdc.sell(1, { tax: most });
  assert.equal(sdc.ask(0xc6, receipt(2, { tax: most })), "E11");
  for (let number = 2; number <= 91; number++) sdc.sell(number, { amount: most });
  assert.equal(sdc.ask(0xc6, receipt(92, { amount: most })), "E11");
});

Deno.test("each broken part has its code, and the modem's do not stop sales", () => {
  const answers = (fault, command, data, activated = "true") => {
    using sdc = new Bench({ fault, activated });
    return sdc.ask(command, data);
  };
  const faults = ["data", "memory", "clock", "sim", "modem", "hardware"];
  assert.deepEqual(
    faults.map((fault) => answers(fault, 0xc6, receipt(1))),
    ["E12", "E13", "E20", "P00", "P00", "E99"],
  );
  assert.deepEqual(
    faults.map((fault) => answers(fault, 0xaa, "", "false")),
    ["E12", "E13", "E20", "E90", "E91", "E99"],
  );
});

Deno.test("a device is configured, then activated, which locks its clock, TIN and keys", () => {
  using sdc = new Bench({ activated: "false" });
  assert.deepEqual([sdc.ask(0xc6, receipt(1)), sdc.ask(0xee, "B")], ["E40", "E40"]);
  const zeros = "00".repeat(32);
  const locked = ["td,12/06/2012 13:45:33", "TIN,100600570", ...Object.keys(KEYS)]
    .map((text) => text.includes(",") ? text : `${text},${zeros}`);
  for (const text of locked) assert.equal(sdc.ask(0xdd, text), "P");
  assert.equal(sdc.ask(0xaa), "P");
  sdc.powerCycle(HOUR);
  for (const text of locked) assert.equal(sdc.ask(0xdd, text), "E41");
  assert.equal(sdc.ask(0x3e), "12/06/2012 14:45:33");
  // AES-256 of a zero block under a zero key is DC95C078A2408989AD48A21492842087.
  assert.equal(sdc.ask(0xd0, "shakey"), "shakey,DC95C0");
  assert.equal(sdc.sell(1, { tin: "100600570" })[4], "12/06/2012 14:45:33");
  assert.deepEqual(sdc.inspect(true).keys, { key: zeros, intkey: zeros, shakey: zeros });
});

Deno.test("every other parameter is read back as it was written, after a power cut", () => {
  using sdc = new Bench();
  const written = [
    ...[1, 2, 3, 4].map((group) => `vr${group},1${group}.50`),
    ...["msisdn", "sms1", "sms2", "sms3"].map((name, index) => `${name},0025078123456${index}`),
    ...["ntp", "apnname", "apnopcode", "apnuser", "apnpass"].map((name) => `${name},a,${name}`),
    "rurl,http://127.0.0.1:3000/report",
    "taskpat,ZF",
    "taskid,9999999999999999",
    "tasksd,12/06/2012 13:45:33",
    "tasked,13/06/2012 13:45:33",
    "taskprd,5",
  ];
  for (const text of written) assert.equal(sdc.ask(0xdd, text), "P", text);
  sdc.powerCycle();
  assert.deepEqual(written.map((text) => sdc.ask(0xd0, text.split(",")[0])), written);
  assert.equal(sdc.ask(0xc6, receipt(1)), "E33");
  const longest = `apnopcode,${"x".repeat(200)}`;
  assert.deepEqual([sdc.ask(0xdd, longest), sdc.ask(0xd0, "apnopcode")], ["P", longest]);
});

Deno.test("journal lines belong to the receipt before them, up to a limit", () => {
  using sdc = new Bench();
  sdc.sell(1);
  for (const line of ["B", "NSHOP\n", "N", "ETHANKS"]) assert.equal(sdc.ask(0xee, line), "P");
  sdc.sell(2);
  sdc.sell(3);
  for (let line = 0; line < 1000; line++) assert.equal(sdc.ask(0xee, "Nx"), "P");
  assert.deepEqual([sdc.ask(0xee, "Nx"), sdc.ask(0xee, "E")], ["E11", "P"]);
  const [first, second, third] = sdc.inspect().journal;
  assert.deepEqual([first.text, second.text], ["SHOP\n\nTHANKS", undefined]);
  assert.equal(third.text.split("\n").length, 1000);
});
