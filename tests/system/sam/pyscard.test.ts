import assert from "node:assert/strict";
import { execute, ROOT, scratch } from "../../support/cli.ts";
import { ATTACHMENTS, insertCard, PYTHON } from "../support/pcscd.ts";

for (const attachment of ATTACHMENTS) {
  Deno.test(`pyscard and OpenSSL use every command of the SAM through ${attachment}`, async () => {
    using folder = scratch();
    const authority = folder.file("authority.pem");
    assert.equal((await execute("openssl", ["genrsa", "-out", authority, "2048"])).code, 0);
    await using pcsc = await insertCard("sam", attachment, "--set", `authority-key=@${authority}`);
    Deno.writeTextFileSync(folder.file("card.pub"), pcsc.card.ready.devices[0].info.publicKey);

    const args = ["-B", `${ROOT}tests/system/sam/pyscard_till.py`, pcsc.card.reader];
    const amounts = await pcsc.output(PYTHON, args, { cwd: folder.path });
    // 1,004 sales of 10.05 are 10090.20, with tax of 1255.00, and there are no refunds.
    assert.equal(amounts.trim(), "06030100900120" + "0401000100" + "050212550100" + "0401000100");
  });
}
