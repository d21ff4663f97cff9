import assert from "node:assert/strict";
import { ATTACHMENTS } from "../support/pcscd.ts";
import { bench, MESSAGE } from "./support.ts";

const PKCS11 = "pkcs11-tool --login --pin 123456";
/** OpenSC's identifiers for the keys. */
const ID = { "9a": "01", "9c": "02", "9d": "03", "9e": "04" };

for (const attachment of ATTACHMENTS) {
  Deno.test(`OpenSC uses the factory card through ${attachment}`, async (test) => {
    await using card = await bench(attachment);
    const { run } = card;

    await test.step("pkcs15-tool lists it, and OpenSSL accepts every chain", async () => {
      assert.match(await run("opensc-tool --name"), /Personal Identity Verification/);
      assert.equal((await run("pkcs15-tool --dump")).match(/^Private (RSA|EC) Key/gm).length, 4);
      for (const [slot, id] of Object.entries(ID)) {
        await run(`pkcs15-tool --read-certificate ${id} --output ${slot}.pem`);
        assert.match(await run(`openssl verify -CAfile authority.pem ${slot}.pem`), /: OK/);
        await run(`openssl x509 -in ${slot}.pem -noout -pubkey -out ${slot}.pub`);
      }
    });

    await test.step("pkcs11-tool's own test finds no errors", async () => {
      const report = await run(`${PKCS11} --test`);
      assert.match(report, /^No errors$/m);
      assert.match(report, /RSA-PKCS: OK/);
    });

    await test.step("OpenSSL verifies its signatures", async () => {
      for (const slot of ["9a", "9c", "9e"]) {
        const rsa = /rsaEncryption/.test(await run(`openssl x509 -in ${slot}.pem -noout -text`));
        const mechanism = rsa ? "SHA256-RSA-PKCS" : "ECDSA-SHA256 --signature-format openssl";
        await run(`${PKCS11} --sign --id ${ID[slot]} -m ${mechanism} -i message -o ${slot}.sig`);
        const check = `openssl dgst -sha256 -verify ${slot}.pub -signature ${slot}.sig message`;
        assert.match(await run(check), /Verified OK/);
      }
    });

    await test.step("it decrypts what OpenSSL encrypts", async () => {
      await run("openssl pkeyutl -encrypt -pubin -inkey 9d.pub -in message -out secret");
      await run(`${PKCS11} --decrypt --id ${ID["9d"]} -m RSA-PKCS -i secret -o plain`);
      assert.equal(card.read("plain"), MESSAGE);
    });

    await test.step("a changed PIN replaces the old one", async () => {
      await run(`${PKCS11} --change-pin --new-pin 654321`);
      await assert.rejects(run(`${PKCS11} --list-objects`), /CKR_PIN_INCORRECT/);
      assert.match(await run("pkcs11-tool --login --pin 654321 --list-objects"), /Private Key/);
    });
  });
}
