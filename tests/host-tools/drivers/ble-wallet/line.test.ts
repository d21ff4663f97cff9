import assert from "node:assert/strict";
import { decodeUtf8, encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { Line, replyComplete } from "../../../../host-tools/drivers/ble-wallet/line.ts";
import { call, ETHEREUM } from "./rig.ts";

/** A port that gives these notifications in turn, with undefined for a silence. */
function scripted(...notifications) {
  const written = [];
  return {
    written,
    write: (value) => Promise.resolve(void written.push(decodeUtf8(value))),
    read: () => Promise.resolve(notifications.shift()).then((text) => text && encodeUtf8(text)),
  };
}

Deno.test("pairing answers the challenge as the vendor's app does", async () => {
  const port = scripted("ID:B0EAB0F1C05BF1BB", "VALID", "PIN:6375,Y\r\n");
  assert.deepEqual(await call({ port }, "pair"), { code: "6375", hasWallet: true });
  assert.deepEqual(
    port.written,
    ["request", "ID:0123456789ABCDEF", "validation", "pinCodeValue:6375,receivedPin:6375", "PIN_OK"]
      .map((command) => `${command}\r\n`),
  );
});

Deno.test("an address may have the space and line feed of the vendor's firmware", async () => {
  const port = scripted(`ethereum: ${ETHEREUM}\n`);
  const { address } = await call({ port }, "address", { chain: "ethereum", pair: "no" });
  assert.equal(address, ETHEREUM);
});

Deno.test("a reply is joined wherever it is cut, and takes nothing of the next", async () => {
  const reply = `signResult:0x${"ab".repeat(300)}`;
  for (let size = 20; size <= 512; size++) {
    const pieces = reply.match(new RegExp(`.{1,${size}}`, "g"));
    const silence = reply.length % size === 0 ? [undefined] : [];
    const line = new Line(scripted(...pieces, ...silence, "FINISH"));
    assert.deepEqual([await line.receive(1), await line.receive(1)], [reply, "FINISH"]);
  }
});

Deno.test("a device that talks nonsense, or without end, is a failure", async () => {
  for (
    const [text, cause] of [
      ["\x1b[2J", /with "\\u001b\[2J"/],
      ["PIN_OK", /keeps reporting/],
      ["x".repeat(512), /is over 131072 bytes/],
    ]
  ) {
    await assert.rejects(call({ port: scripted(...Array(300).fill(text)) }, "pair"), cause);
  }
});

Deno.test("send moves on after a final reply only", () => {
  const complete = (text) => replyComplete(encodeUtf8(text));
  const final = ["VALID", "PIN:6375,N", "PIN_SIGN_READYSigned_OK", "GET12", `ETH:${ETHEREUM}`];
  const open = ["", "PIN_SIGN_READY", "ID:B0EA", `APT:${ETHEREUM}`, `signResult:${ETHEREUM}`];
  assert.deepEqual([...final, ...open].filter(complete), final);
});
