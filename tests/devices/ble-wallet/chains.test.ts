import assert from "node:assert/strict";
import { HDNodeWallet } from "ethers";
import { accountOf, addressesOf, CHAINS, findChain } from "../../../devices/ble-wallet/chains.ts";
import { mnemonicSeed } from "../../../firmware/coins/mnemonic.ts";

const SEED = mnemonicSeed(`${"abandon ".repeat(11)}about`, "");

// What many other wallets publish for these words, the first of BIP-39's test vectors.
const EVM_ADDRESS = "0x9858EfFD232B4033E47d90003D41EC34EcaEda94";
const OTHER_ADDRESSES = {
  cosmos: "cosmos19rl4cm2hmr8afy4kldpxz3fka4jguq0auqdal4",
  celestia: "celestia19rl4cm2hmr8afy4kldpxz3fka4jguq0ad2ud9c",
  juno: "juno19rl4cm2hmr8afy4kldpxz3fka4jguq0a2jwxcf",
  osmosis: "osmo19rl4cm2hmr8afy4kldpxz3fka4jguq0a5m7df8",
  bitcoin: "37VucYSaXLCAsxYyAPfbSi9eh4iEcbShgf",
  litecoin: "M7wtsL7wSHDBJVMWWhtQfTMSYYkyooAAXM",
  "bitcoin_cash": "bitcoincash:qqyx49mu0kkn9ftfj6hje6g2wfer34yfnq5tahq3q6",
  tron: "TUEZSdKsoDHQMeZwihtdoBiN46zxhGWYdH",
  ripple: "rHsMGQEkVNJmpGWs8XUBoTBiAAbwxZN5v3",
  solana: "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk",
  aptos: "0xeb663b681209e7087d681c5d3eed12aaa8e1915e7c87794542c3f96e94b3d3bf",
  sui: "0x5e93a736d04fbb25737aa40bee40171ef79f65fae833749e3c089fe7cc2161f1",
};

Deno.test("all 30 chains have the published address", () => {
  const addresses = Object.entries(addressesOf(SEED));
  assert.equal(addresses.length, 30);
  for (const [name, address] of addresses) {
    assert.equal(address, OTHER_ADDRESSES[name] ?? EVM_ADDRESS, name);
  }
  assert.equal(CHAINS.filter((chain) => chain.family === "evm").length, 18);
});

Deno.test("Aptos and Sui match the vectors of their own SDKs", () => {
  const addressOn = (name, words) => accountOf(mnemonicSeed(words, ""), findChain(name)).address;
  assert.equal(
    addressOn(
      "aptos",
      "shoot island position soft burden budget tooth cruel issue economy destroy above",
    ),
    "0x07968dab936c1bad187c60ce4082f307d030d780e91e694ae03aef16aba73f30",
  );
  assert.equal(
    addressOn(
      "sui",
      "film crazy soon outside stand loop subway crumble thrive popular green nuclear " +
        "struggle pistol arm wife phrase warfare march wheat nephew ask sunny firm",
    ),
    "0xa2d14fad60c56049ecf75246a481934691214ce413e6a8ae2fe6834c173a6133",
  );
});

Deno.test("another path gives the account that ethers finds there", () => {
  const path = "m/44'/60'/3'/1/7";
  const { address, publicKey, secret } = accountOf(SEED, findChain("polygon"), path);
  const expected = HDNodeWallet.fromSeed(SEED).derivePath(path);
  assert.deepEqual(
    [address, `0x${publicKey.toHex()}`, `0x${secret.toHex()}`],
    [expected.address, expected.publicKey, expected.privateKey],
  );
});

Deno.test("the app's unhardened Ed25519 paths reach the account that the wallet shows", () => {
  const paths = {
    solana: "m/44'/501'/0'/0/0",
    aptos: "m/44'/637'/0'/0'/0",
    sui: "m/44'/784'/0'/0'/0",
  };
  for (const [name, path] of Object.entries(paths)) {
    assert.equal(accountOf(SEED, findChain(name), path).address, OTHER_ADDRESSES[name]);
  }
});

Deno.test("a chain is found in any letter case, and by the app's misspelling", () => {
  assert.equal(findChain("Bitcoin_CASH").family, "bitcoin-cash");
  assert.equal(findChain("iote").name, "iotex");
  for (const name of ["", "dogecoin", "constructor"]) assert.equal(findChain(name), undefined);
});

Deno.test("a bad path, or the master key's, gives no account", () => {
  for (const chain of [findChain("ethereum"), findChain("solana")]) {
    assert.match(accountOf(SEED, chain, "m/44'/x").reason, /step 2/);
    assert.match(accountOf(SEED, chain, "m").reason, /master key/);
  }
});
