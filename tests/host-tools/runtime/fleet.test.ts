import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import { planFleet } from "../../../host-tools/runtime/fleet.ts";
import { keepApart } from "../../../host-tools/runtime/neighbours.ts";
import { openTarget } from "../../../host-tools/runtime/target.ts";

/** They have no serial number, key or address of their own. */
const ANONYMOUS = ["apdu-test", "twins", "kerma"];

const plan = (target, more) => ({ id: target, target, settings: {}, attachments: [], ...more });
const fleet = async (target, count, more) => keepApart(await planFleet(plan(target, more), count));
const attachmentsOf = (plans) => plans.flatMap(({ attachments }) => attachments);

async function infoOf(member) {
  using target = await openTarget(member.target, member);
  return target.device.info(target.medium);
}

for (const name of Object.keys(DEVICES).filter((name) => !ANONYMOUS.includes(name))) {
  Deno.test(`two of ${name} can be told apart, even from one seed`, async () => {
    const [first, second] = await fleet(name, 2, { seed: "1", time: 1.8e12 });
    assert.notDeepEqual(await infoOf(first), await infoOf(second));
  });
}

Deno.test("an identity that is given counts up, or takes the member's number", async () => {
  const values = async (target, name, text) =>
    (await fleet(target, 2, { settings: { [name.toUpperCase()]: text } }))
      .map(({ settings }) => settings[name]);
  assert.deepEqual(await values("sdc", "ssn", "SDC000000099"), ["SDC000000099", "SDC000000100"]);
  assert.deepEqual(await values("sdc", "ssn", "SDC00{n}000000"), ["SDC001000000", "SDC002000000"]);
  assert.deepEqual(await values("sdc", "tin", "100000000"), ["100000000", "100000000"]);
  assert.deepEqual(await values("piv", "serial", "9"), ["9", "10"]);
  assert.deepEqual(await values("esdc", "uid", "SHOP001X"), ["SHOP001X", "SHOP002X"]);
  await assert.rejects(values("esdc", "uid", "ABCDEFGH"), /needs digits to count up/);
});

Deno.test("default identities and readers count up through a whole rig", async () => {
  const plans = await keepApart([plan("sdc"), plan("piv"), plan("sdc", { id: "b" }), plan("sam")]);
  assert.deepEqual([plans[0].settings.ssn, plans[2].settings.ssn], [
    "SDC999123456",
    "SDC999123457",
  ]);
  assert.deepEqual(attachmentsOf(plans), ["pty", "vpcd:35963", "pty", "vpcd:35964"]);
  const clash = [plan("piv"), plan("sam", { attachments: ["vpcd:35963"] })];
  await assert.rejects(keepApart(clash), /the reader at 127.0.0.1:35963 is taken/);
});

Deno.test("ports count up, and places take the member's number", async () => {
  const second = {
    "tcp": "tcp",
    "tcp:0": "tcp:0",
    "TCP:9000": "TCP:9001",
    "vpcd": "vpcd:35964",
    "vpcd:[::1]:40000": "vpcd:[::1]:40001",
    "http:8000,tls=keys/{n}": "http:8001,tls=keys/2",
    "http,token=a:1": "http,token=a:1",
    "hci:pty": "hci:pty",
    "hci:listen:7000": "hci:listen:7001",
    "pty:till-{n}": "pty:till-2",
  };
  for (const [given, expected] of Object.entries(second)) {
    assert.equal(attachmentsOf(await fleet("sdc", 2, { attachments: [given] }))[1], expected);
  }
});

Deno.test("what the members cannot share is refused", async () => {
  for (const place of ["pty:till", "sd:card", "hci:pty:radio"]) {
    await assert.rejects(fleet("sdc", 2, { attachments: [place] }), /cannot share .*put \{n\}/);
  }
  await assert.rejects(fleet("sdc", 2, { trace: "a.trace" }), /cannot share a.trace/);
  await assert.rejects(fleet("sdc", 3, { attachments: ["tcp:65534"] }), /device 3 .* port 65536/);
});
