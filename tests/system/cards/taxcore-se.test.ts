import assert from "node:assert/strict";
import { testCertificateAuthority } from "../../../devices/taxcore-se/test-authority.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import { execute, scratch } from "../../support/cli.ts";
import { ATTACHMENTS, insertCard, PYTHON } from "../support/pcscd.ts";
import { beside } from "./support.ts";

for (const attachment of ATTACHMENTS) {
  Deno.test(`pyscard and OpenSSL use every TaxCore command through ${attachment}`, async () => {
    using folder = scratch();
    const authority = folder.file("authority.pem");
    assert.equal((await execute("openssl", ["genrsa", "-out", authority, "2048"])).code, 0);
    const settings = ["--set", `authority-key=@${authority}`, "--set", "amount-limit=700"];
    await using pcsc = await insertCard("taxcore-se", attachment, ...settings);
    const args = ["-B", beside("taxcore_esdc.py"), pcsc.card.reader];
    // Of three sales of 240, the audit covers the first.
    assert.equal((await pcsc.output(PYTHON, args, { cwd: folder.path })).trim(), "4800000");
  });

  Deno.test(`OpenSC signs with TaxCore's PKI applet through ${attachment}`, async () => {
    using folder = scratch();
    await using pcsc = await insertCard("taxcore-se", attachment, "--set", "uid=ABCD1234");
    const place = { cwd: folder.path, env: { HOME: folder.path, XDG_CACHE_HOME: folder.path } };
    const run = (line) => pcsc.output("sh", ["-c", `${line} 2>&1`], place);
    const issuer = Uint8Array.fromBase64(testCertificateAuthority().certificate);
    Deno.writeTextFileSync(folder.file("issuer.pem"), formatPem("CERTIFICATE", issuer));

    assert.match(await run("opensc-tool --name"), /GIDS/);
    await run("pkcs11-tool --read-object --type cert --label ABCD1234 -o card.der");
    await run("openssl verify -purpose sslclient -CAfile issuer.pem card.der");
    await run("openssl x509 -in card.der -pubkey -noout -out card.pub");
    await run("pkcs11-tool --pin 1234 --sign -m SHA256-RSA-PKCS -i issuer.pem -o signature");
    await run("openssl dgst -sha256 -verify card.pub -signature signature issuer.pem");
    assert.equal(
      await run("pkcs15-tool --read-public-key 00 2>/dev/null | openssl pkey -pubin"),
      Deno.readTextFileSync(folder.file("card.pub")),
    );
  });
}
