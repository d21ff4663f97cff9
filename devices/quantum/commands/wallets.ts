import { formatHex } from "../../../firmware/codec/hex.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { COINS, createSecret, describeWallet, importKey, type Wallet } from "../coins.ts";
import { type Commands, confirm, type Context, type Outcome, select } from "../command.ts";
import { invalid, Refusal } from "../errors.ts";
import { fitsMemory, MAX_WALLETS, type StoredWallet } from "../memory.ts";
import { checkFlags, describeName, fitsReply, isName, type Message } from "../message.ts";
import { checkSeeded } from "./system.ts";

const MAX_NAME = 15;
const PRIVATE_KEY_BYTES = 32;
const WORDS_PER_LINE = 3;

export const WALLET_COMMANDS: Commands = {
  GetWallets: { access: "unlocked", run: ({ session }) => list(session.readVault().wallets) },
  GetWalletData: { access: "unlocked", run: getWalletData },
  GetWalletPubKey: { access: "unlocked", run: getPublicKey },
  ShowWalletKey: { access: "unlocked", run: showKey },
  AddWallet: { access: "user", failure: "addWallet", run: addWallet },
  DelWallet: { access: "unlocked", failure: "deleteWallet", run: deleteWallet },
};

export function loadWallet({ coin, secret, testnet, segwit }: StoredWallet): Wallet {
  return { coin, secret: Uint8Array.fromHex(secret), testnet, segwit };
}

function list(wallets: readonly StoredWallet[]): Message {
  return {
    Max: MAX_WALLETS,
    Wallets: wallets.map(({ name, coin, address, testnet, segwit }, position) => ({
      Name: name,
      Type: coin,
      Addr: address,
      Index: position + 1,
      Options: { Testnet: testnet, ...segwit && { SegWit: true } },
    })),
  };
}

function getWalletData(context: Context): Outcome {
  const stored = select(context.request, context.session.readVault().wallets);
  if (stored instanceof Refusal) return stored;
  return confirm(context, "Send private key?", stored.name) ?? {
    Name: stored.name,
    Type: stored.coin,
    Addr: stored.address,
    ...revealKey(loadWallet(stored)),
  };
}

function revealKey(wallet: Wallet): Message {
  const { words, exported } = describeWallet(wallet);
  const { coin, secret, testnet, segwit } = wallet;
  const common = { Key: formatHex(secret), Seed: words, Testnet: testnet };
  if (coin !== "XRP") return { ...common, WIF: exported, Compressed: true, SegWit: segwit };
  // An XRP secret is a shorter seed that the key is derived from, so a bare key has none.
  const isBareKey = secret.length === PRIVATE_KEY_BYTES;
  const forms = isBareKey ? { Seed: "", Secret: "" } : { Secret: exported };
  return { ...common, ...forms, Curve: "SECP256K1", PriveKey: isBareKey };
}

function getPublicKey({ request, session }: Context): Outcome {
  const stored = select(request, session.readVault().wallets);
  if (stored instanceof Refusal) return stored;
  if (stored.coin !== "XRP") {
    return new Refusal("invalidWalletType", "GetWalletPubKey is for XRP wallets only");
  }
  const { publicKey } = describeWallet(loadWallet(stored));
  return { Name: stored.name, Type: stored.coin, PubKey: formatHex(publicKey) };
}

function showKey(context: Context): Outcome {
  const stored = select(context.request, context.session.readVault().wallets);
  if (stored instanceof Refusal) return stored;
  const words = describeWallet(loadWallet(stored)).words.split(" ");
  const lines = [stored.name];
  while (words.length > 0) lines.push(words.splice(0, WORDS_PER_LINE).join(" "));
  return confirm(context, ...lines) ?? {};
}

function addWallet(context: Context): Outcome {
  const { request, session } = context;
  const { Name: name } = request;
  const vault = session.readVault();
  if (typeof name !== "string") return invalid("Name", "text");
  if (!isName(name, MAX_NAME)) {
    return new Refusal("invalidWalletName", `Name must be ${describeName(MAX_NAME)}`);
  }
  if (vault.wallets.some((wallet) => wallet.name === name)) {
    return new Refusal("walletExists", `there is already a wallet named ${name}`);
  }
  const wallet = checkFlags(request, "Rnd", "TestNet", "Testnet", "SegWit") ?? makeWallet(context);
  if (wallet instanceof Refusal) return wallet;
  const { address } = describeWallet(wallet);
  vault.wallets.push({ name, ...wallet, secret: formatHex(wallet.secret), address });
  if (!fitsReply("GetWallets", list(vault.wallets))) {
    return new Refusal("walletsFull", "with one more wallet, GetWallets would not fit a message");
  }
  if (!fitsMemory(vault)) return new Refusal("addWallet", "the user's memory is full");
  session.save(vault);
  return {};
}

function makeWallet(context: Context): Wallet | Refusal {
  const { request } = context;
  if (typeof request.Type !== "string") return invalid("Type", "text");
  const coin = COINS.find((name) => name === request.Type);
  if (coin === undefined) {
    return new Refusal("invalidWalletType", `Type must be one of ${COINS.join(", ")}`);
  }
  const segwit = request.SegWit === true;
  if (segwit && coin !== "BTC" && coin !== "LTC") return invalid("SegWit", `false for ${coin}`);
  const key = obtainKey(context, coin);
  if (key instanceof Refusal) return key;
  const testnet = (request.TestNet ?? request.Testnet ?? key.testnet) === true;
  return { coin, secret: key.secret, testnet, segwit };
}

function obtainKey(
  context: Context,
  coin: string,
): { secret: Uint8Array; testnet?: boolean } | Refusal {
  const { Rnd: random, Key: text } = context.request;
  if (random) return checkSeeded(context) ?? { secret: createSecret(context.hardware.random) };
  if (typeof text !== "string") return invalid("Key", "text, unless Rnd is true");
  const key = importKey(detectForm(text.trim(), coin), text.trim(), coin);
  return key instanceof Malformed ? new Refusal("invalidWalletKey", key.reason) : key;
}

function detectForm(text: string, coin: string): "hex" | "words" | "wif" | "secret" {
  if (/^(0x)?[0-9a-f]*$/i.test(text)) return "hex";
  if (/\s/.test(text)) return "words";
  return coin === "XRP" ? "secret" : "wif";
}

function deleteWallet(context: Context): Outcome {
  const vault = context.session.readVault();
  const stored = select(context.request, vault.wallets);
  if (stored instanceof Refusal) return stored;
  const question = confirm(context, "Delete wallet?", stored.name);
  if (question) return question;
  context.session.save({ ...vault, wallets: vault.wallets.filter((other) => other !== stored) });
  return {};
}
