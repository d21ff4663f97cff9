import assert from "node:assert/strict";
import { ROOT, scratch, solderlessJson } from "../../support/cli.ts";
import { ATTACHMENTS, insertCard, PYTHON } from "../support/pcscd.ts";

const MESSAGE = "Pay the bearer";
/** What OpenSSL must find in each ISO 7816-15 file. */
const DIRECTORIES = {
  "2F00": /appl \[ 1 \].*appl \[ 15 \].*appl \[ 17 \]/s,
  "5031": /cont \[ 8 \].*cont \[ 0 \].*cont \[ 4 \]/s,
  "5032": /rsaEncryption.*sha1WithRSAEncryption.*sha256WithRSAEncryption.*rsassaPss/s,
  "4000": /authentication key.*signing key.*decryption key.*:0400/s,
  "4100": /ca certificate.*BOOLEAN.*decryption certificate/s,
  "4200": /:PIN.*ENUMERATED +:01.*:04.*:00.*:14/s,
};

for (const attachment of ATTACHMENTS) {
  Deno.test(`pyscard uses the factory's card through ${attachment}`, async () => {
    await using pcsc = await insertCard("pki", attachment, "--set", "digest-info=any");
    await useCard(pcsc);
  });
}

Deno.test("pyscard uses an image that the driver personalised", async () => {
  using folder = scratch();
  const image = folder.file("card.img");
  await solderlessJson("create", "pki", image, "--set", "personalised=false");
  await solderlessJson("call", image, "personalise");
  await using pcsc = await insertCard(image, "vpcd", "--set", "digest-info=any");
  await useCard(pcsc);
});

async function useCard(pcsc) {
  using folder = scratch();
  const cwd = folder.path;
  const openssl = (line) => pcsc.output("openssl", line.split(" "), { cwd });
  Deno.writeTextFileSync(folder.file("message"), MESSAGE);
  await pcsc.output(PYTHON, [`${ROOT}tests/system/pki/host.py`], { cwd });

  for (const [file, pattern] of Object.entries(DIRECTORIES)) {
    assert.match(await openssl(`asn1parse -inform DER -in ${file}`), pattern);
  }
  await openssl("x509 -inform DER -in 4101 -out ca.pem");
  await openssl("verify -CAfile ca.pem 4102 4103 4104");

  await openssl("x509 -inform DER -in 4103 -noout -pubkey -out signer.pem");
  for (const name of ["sha1", "sha256"]) {
    await openssl(`pkeyutl -verify -pubin -inkey signer.pem -in ${name}.in -sigfile ${name}.sig`);
  }
  await openssl("dgst -sha256 -verify signer.pem -signature usual.sig message");
  const pss = "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:20";
  await openssl(`dgst -sha1 ${pss} -verify signer.pem -signature pss.sig message`);

  const recover = "pkeyutl -verifyrecover -certin -keyform DER -inkey 4102 -in challenge.sig";
  assert.equal(await openssl(recover), MESSAGE);
  assert.equal(Deno.readTextFileSync(folder.file("deciphered")), MESSAGE);
}
