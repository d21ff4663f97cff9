import assert from "node:assert/strict";
import { decodeUtf8, encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { decryptChallenge } from "../../../devices/ble-wallet/host.ts";
import { scratch, solderless } from "../../../support/cli.ts";
import { ETHEREUM, MNEMONIC } from "./rig.ts";

async function send(...commands) {
  using folder = scratch();
  const script = folder.file("script");
  Deno.writeTextFileSync(script, commands.map((text) => encodeUtf8(text).toHex()).join("\n"));
  const options = ["--json", "--seed", "1", "--set", `mnemonic=${MNEMONIC}`];
  const { stdout } = await solderless("send", "ble-wallet", script, ...options);
  return stdout.trim().split("\n")
    .map((line) => decodeUtf8(Uint8Array.fromHex(JSON.parse(line).reply)));
}

Deno.test("a script pairs and has a payment approved, each reply beside its command", async () => {
  const [challenge] = await send("request");
  const replies = await send(
    "request",
    `ID:${decryptChallenge(challenge.slice(3))}`,
    "validation",
    "PIN_OK",
    "address:ethereum",
    `destinationAddress:${ETHEREUM},${ETHEREUM},1,ethereum`,
  );
  assert.deepEqual(
    replies.map((reply) => reply.replace(/^PIN:\d{4}/, "PIN:code")),
    [challenge, "VALID", "PIN:code,Y", "", `ETH:${ETHEREUM}`, "PIN_SIGN_READYSigned_OK"],
  );
});
