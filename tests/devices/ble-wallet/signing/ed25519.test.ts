// The keys and the signed transactions are test vectors of Trust Wallet Core.
import assert from "node:assert/strict";
import { createHash, createPublicKey, verify } from "node:crypto";
import { base58 } from "@scure/base";
import { wallet } from "./support.ts";

const fromBase58 = (text) => base58.decode(text).toHex();
const fromBase64 = (text) => Uint8Array.fromBase64(text).toHex();
const solana = wallet("solana", fromBase58("A7psj2GW7ZMdY4E5hJq14KMeYg7HFjULSsWSrTXZLvYr"));
const PAYEE = "EN2sCsJ1WDV8UFqsiTXHcUPUxQ4juE71eCknHYYMifkd";

function assertSigns(device, message, to) {
  const x = device.publicKey.toBase64({ alphabet: "base64url", omitPadding: true });
  const key = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x } });
  const signature = Uint8Array.fromHex(device.sign(message, to));
  assert.ok(verify(null, Uint8Array.fromHex(message), key, signature));
}

function solanaMessage(addresses, instruction) {
  const keys = [solana.address, ...addresses].map(fromBase58);
  return `0100010${keys.length}${keys.join("")}${"00".repeat(32)}01${instruction}`;
}

Deno.test("a Solana transfer gets the published signature", () => {
  const transaction = fromBase58(
    "3p2kzZ1DvquqC6LApPuxpTg5CCDVPqJFokGSnGhnBHrta4uq7S2EyehV1XNUVXp51D69GxGzQZUjikfDzbWBG2aFtG3g" +
      "HT1QfLzyFKHM4HQtMQMNXqay1NAeiiYZjNhx9UvMX4uAQZ4Q6rx6m2AYfQ7aoMUrejq298q1wBFdtS9XVB5QTiStnz" +
      "C7zs97FUEK2T4XapjF1519EyFBViTfHpGpnf5bfizDzsW9kYUtRDW1UC2LgHr7npgq5W9TBmHf9hSmRgM9XXucjXLq" +
      "ubNWE7HUMhbKjuBqkirRM",
  );
  const [signature, message] = [transaction.slice(2, 130), transaction.slice(130)];
  assert.equal(solana.sign(message, PAYEE), signature);
  solana.refuses(message, solana.address, /pays EN2s/);
  wallet("solana").refuses(message, PAYEE, /not a signer/);
  solana.survivesDamage(message, PAYEE);
});

Deno.test("a version 0 Solana message is signed, unless a lookup table hides its payee", () => {
  const lookup = `01${"07".repeat(32)}010000`;
  const message = (payee) =>
    `80${solanaMessage([PAYEE, "1".repeat(32)], `020200${payee}0c020000002a00000000000000`)}`;
  assertSigns(solana, message("01") + lookup, PAYEE);
  solana.refuses(message("03") + lookup, PAYEE, /does not list/);
});

Deno.test("Solana tokens may go to the confirmed owner's token account", () => {
  const message = solanaMessage([
    "SRMuApVNdxXokk5GT7XD5cUUgXMBCoAz2LHeuAoKWRt",
    "EDNd1ycsydWYwVmrYZvqYazFqwk1QjBgAUKFjBoz1jKP",
    "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA",
  ], "0304000102000a0ca00f00000000000006");
  assertSigns(solana, message, "B1iGmDJdvmxyUiYM8UEo2Uw2D58EmUrw4KyLYMmrhf8V");
  solana.refuses(message, PAYEE, /pays EDNd/);
  solana.refuses(message, "no address", /pays EDNd/);
});

const aptos = wallet("aptos", "5d996aa76b3212142792d9130796cd2e11e3c445a93118c08414df4f66bc60ec");
const APTOS_PREFIX = createHash("sha3-256").update("APTOS::RawTransaction").digest("hex");
const SELF = "07968dab936c1bad187c60ce4082f307d030d780e91e694ae03aef16aba73f30";
const FRAMEWORK = "1".padStart(64, "0");
const names = (...texts) =>
  texts.map((text) => Uint8Array.of(text.length, ...new TextEncoder().encode(text)).toHex()).join(
    "",
  );
const aptosRaw = (payload) =>
  `${SELF}6300000000000000${payload}fe4d3200000000006400000000000000c2276ada0000000021`;
const aptosCall = (call, to) => aptosRaw(`02${FRAMEWORK}${call}0220${to}08e803000000000000`);

Deno.test("an Aptos transfer gets the published signature, with or without its prefix", () => {
  const raw = aptosCall(`${names("aptos_account", "transfer")}00`, SELF);
  for (const data of [raw, APTOS_PREFIX + raw]) {
    assert.equal(
      aptos.sign(data, `0x${SELF.slice(1)}`),
      "5707246db31e2335edc4316a7a656a11691d1d1647f6e864d1ab12f43428aaaf" +
        "806cf02120d0b608cdd89c5c904af7b137432aacdd60cc53f9fad7bd33578e01",
    );
  }
  aptos.refuses(raw, "0x2", /pays 0x0796/);
  aptos.survivesDamage(raw, SELF);
});

Deno.test("an Aptos coin transfer is checked behind its type, and a script is signed", () => {
  const call = `${names("coin", "transfer")}0107${FRAMEWORK}${names("aptos_coin", "AptosCoin")}00`;
  const message = APTOS_PREFIX + aptosCall(call, "ab".repeat(32));
  assertSigns(aptos, message, `0x${"AB".repeat(32)}`);
  aptos.refuses(message, SELF, /pays 0xabab/);
  assertSigns(aptos, APTOS_PREFIX + aptosRaw("0001aa00020402beef0501"), SELF);
  aptos.refuses(
    aptosCall(`${names("a", "b")}01${"06".repeat(5000)}00`, SELF),
    SELF,
    /not an Aptos/,
  );
});

Deno.test("a Sui transfer gets the published signature, with or without its intent", () => {
  const sui = wallet("sui", "3823dce5288ab55dd1c00d97e91933c613417fdb282a0b8b01a7f5f5a533b266");
  const raw = fromBase64(
    "AAACAAgQJwAAAAAAAAAgJZ/4B0q0Jcu0ifI24Y4I8D8aeFa998eih3vWT3OLUBUCAgABAQAAAQEDAAAAAAEBANV1rX8Y" +
      "6UhGKlz2mPVk7zlKdSpx/sYkk6+KBVwBLA1QAQbywsjB2JZN8QGdZhbpcFcZvrq9kx2idVy5SM635olk7AIAAAAAAA" +
      "AgYEVuxmf1zRBGdoDr+VDtMpIFF12s2Ua7I2ru1XyGF8/Vda1/GOlIRipc9pj1ZO85SnUqcf7GJJOvigVcASwNUAEA" +
      "AAAAAAAA0AcAAAAAAAAA",
  );
  const expected = fromBase64(
    "APxPduNVvHj2CcRcHOtiP2aBR9qP3vO2Cb0g12PI64QofDB6ks33oqe/i/iCTLcop2rBrkczwrayZuJOdi7gvwNqfN7s" +
      "FqdcD/Z4e8I1YQlGkDMCK7EOgmydRDqfH8C9jg==",
  );
  const to = "0x259ff8074ab425cbb489f236e18e08f03f1a7856bdf7c7a2877bd64f738b5015";
  for (const data of [raw, `000000${raw}`]) assert.equal(sui.sign(data, to), expected);
  sui.refuses(raw, sui.address, /pays 0x259f/);
  sui.survivesDamage(raw, to);
});
