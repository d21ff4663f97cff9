import assert from "node:assert/strict";
import { base58 } from "@scure/base";
import { cashAddress } from "../../../firmware/coins/cash-address.ts";

const hashIn = (legacyAddress) => base58.decode(legacyAddress).slice(1, -4);

Deno.test("both kinds of address match the published translations of legacy ones", () => {
  assert.equal(
    cashAddress("keyHash", hashIn("1BpEi6DfDAUFd7GtittLSdBeYJvcoaVggu")),
    "bitcoincash:qpm2qsznhks23z7629mms6s4cwef74vcwvy22gdx6a",
  );
  assert.equal(
    cashAddress("scriptHash", hashIn("3CWFddi6m4ndiGyKqzYvsFYagqDLPVMTzC")),
    "bitcoincash:ppm2qsznhks23z7629mms6s4cwef74vcwvn0h829pq",
  );
});
