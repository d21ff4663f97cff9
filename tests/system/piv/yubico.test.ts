import assert from "node:assert/strict";
import { ATTACHMENTS } from "../support/pcscd.ts";
import { bench } from "./support.ts";

const TOOL = "yubico-piv-tool --reader Solderless";
const LOGGED_IN = `${TOOL} --pin 123456 -a verify-pin`;
const PKCS11 = "pkcs11-tool --login --pin 123456";
const NEW_KEY = { RSA2048: "rsa:2048", ECCP384: "ec -pkeyopt ec_paramgen_curve:P-384" };

for (const attachment of ATTACHMENTS) {
  Deno.test(`yubico-piv-tool personalises the card through ${attachment}`, async (test) => {
    await using card = await bench(attachment);
    const { run } = card;

    async function assertSigns(slot, algorithm, publicKey) {
      await run(`${LOGGED_IN} --sign -s ${slot} -A ${algorithm} -H SHA256 -i message -o signature`);
      const check = `openssl dgst -sha256 -verify ${publicKey} -signature signature message`;
      assert.match(await run(check), /Verified OK/);
    }

    await test.step("it shows the factory state", async () => {
      const status = await run(`${TOOL} -a status`);
      for (const part of [/CHUID:\s+30/, /Slot 9a/, /Slot 9e/, /PIN tries left:\s+[1-9]/]) {
        assert.match(status, part);
      }
    });

    // OpenSSL issues the certificates: with OpenSSL 3, the `selfsign-certificate` of
    // yubico-piv-tool 2.2 fails before it asks the card to sign.
    await run("openssl genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-256 -out issuer");
    for (const algorithm of ["RSA2048", "ECCP256"]) {
      await test.step(`it generates ${algorithm} and imports a certificate for it`, async () => {
        await run(`${TOOL} -a generate -s 9a -A ${algorithm} -o new.pub`);
        await run("openssl x509 -new -subj /CN=New -force_pubkey new.pub -key issuer -out new.pem");
        await run(`${TOOL} -a import-certificate -s 9a -i new.pem`);
        await run("pkcs15-tool --read-certificate 01 --output back.pem");
        assert.equal(card.read("back.pem"), card.read("new.pem"));
        await assertSigns("9a", algorithm, "new.pub");
      });
    }

    for (const [algorithm, kind] of Object.entries(NEW_KEY)) {
      await test.step(`it imports OpenSSL's ${algorithm} key`, async () => {
        await run(
          `openssl req -x509 -newkey ${kind} -noenc -subj /CN=Own -keyout key -out own.pem`,
        );
        await run("openssl pkey -in key -pubout -out own.pub");
        await run(`${TOOL} -a import-key -s 9d -i key`);
        await run(`${TOOL} -a import-certificate -s 9d -i own.pem`);
        await run(`${LOGGED_IN} -a test-decipher -s 9d -i own.pem`);
        await run(`${TOOL} -a import-key -s 9c -i key`);
        await assertSigns("9c", algorithm, "own.pub");
      });
    }

    await test.step("OpenSC and OpenSSL agree on a secret with the imported key", async () => {
      await run("openssl genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-384 -out peer");
      await run("openssl pkey -in peer -pubout -outform der -out peer.der");
      await run(`${PKCS11} --derive --id 03 -m ECDH1-DERIVE -i peer.der -o ours`);
      await run("openssl pkeyutl -derive -inkey peer -peerkey own.pub -out theirs");
      assert.deepEqual(card.bytes("ours"), card.bytes("theirs"));
    });

    await test.step("it changes the management key and unblocks the PIN", async () => {
      const key = "0123456789abcdef23456789abcdef01456789abcdef0123";
      await run(`${TOOL} -a set-mgm-key --new-key ${key}`);
      await assert.rejects(run(`${TOOL} -a set-chuid`), /Failed authentication/);
      await run(`${TOOL} --key=${key} -a set-chuid`);
      await run(`${TOOL} -a unblock-pin --pin 12345678 --new-pin 24681357`);
      assert.match(await run(`${TOOL} -a verify-pin --pin 24681357`), /Successfully verified/);
    });
  });
}
