import { CARD_SETTINGS } from "../../bus/iso7816/smart-card.ts";
import { parseHex } from "../../firmware/codec/hex.ts";
import { CERTIFICATE, PRIVATE_KEY, type PrivateKey } from "../../firmware/crypto/pem.ts";
import {
  BOOLEAN,
  type Format,
  hexBytes,
  integer,
  matching,
  oneOf,
  type ValuesOf,
} from "../../firmware/fields.ts";
import type { Settings } from "../../firmware/settings.ts";
import { typeOf } from "./algorithms.ts";
import { isFingerprint, MAX_MINUTIAE, MIN_MINUTIAE } from "./matcher.ts";

const PIN = matching(/^\d{6,8}$/, "6 to 8 digits");

const FINGERPRINT: Format<Uint8Array> = {
  expects: `${MIN_MINUTIAE} to ${MAX_MINUTIAE} minutiae of 3 bytes, in hex`,
  parse(text) {
    const bytes = parseHex(text);
    return bytes && isFingerprint(bytes) ? bytes : undefined;
  },
};

const CARD_KEY: Format<PrivateKey> = {
  expects: "an unencrypted RSA-1024, RSA-2048, P-256 or P-384 private key in PEM, as NAME=@FILE",
  parse(text) {
    const key = PRIVATE_KEY.parse(text);
    return key && typeOf(key) && key;
  },
};

const SECRET = { factory: true, secret: true } as const;
const OWN_KEY = { format: CARD_KEY, optional: true, ...SECRET } as const;
const OWN_CERTIFICATE = { format: CERTIFICATE, optional: true, factory: true } as const;
const FINGER = { format: FINGERPRINT, optional: true, ...SECRET } as const;

export const SETTINGS = {
  ...CARD_SETTINGS,
  serial: {
    summary: "the serial number, which is otherwise random",
    format: integer(1, 0xffff_ffff),
    optional: true,
    identifying: true,
    factory: true,
  },
  name: {
    summary: "the cardholder's name in the certificates",
    format: matching(/^\P{C}{1,64}$/u, "1 to 64 printable characters"),
    default: "Test Cardholder",
    factory: true,
  },
  pin: { summary: "the PIV PIN", format: PIN, default: "123456", ...SECRET },
  "global-pin": { summary: "the global PIN", format: PIN, default: "123456", ...SECRET },
  puk: {
    summary: "the key that unblocks the PIV PIN",
    format: matching(/^[ -~]{6,8}$/, "6 to 8 ASCII characters"),
    default: "12345678",
    ...SECRET,
  },
  tries: {
    summary: "wrong tries that block a PIN, the PUK or a finger",
    format: integer(2, 15),
    default: "3",
    factory: true,
  },
  "management-key": {
    summary: "key 9B, which is otherwise 01 to 08 repeated",
    format: hexBytes(16, 32),
    optional: true,
    ...SECRET,
  },
  "management-algorithm": {
    summary: "the cipher of key 9B",
    format: oneOf("3des", "aes128", "aes192", "aes256"),
    default: "3des",
    factory: true,
  },
  "secure-messaging": {
    summary: "the cipher suite of secure messaging",
    format: oneOf("cs2", "cs7", "off"),
    default: "cs2",
    factory: true,
  },
  pairing: {
    summary: "whether the virtual contact interface needs the pairing code",
    format: BOOLEAN,
    default: "true",
    factory: true,
  },
  "pairing-code": {
    summary: "the code that opens the virtual contact interface",
    format: matching(/^\d{8}$/, "8 digits"),
    default: "12345678",
    ...SECRET,
  },
  "primary-finger": { summary: "the fingerprint for key reference 96", ...FINGER },
  "secondary-finger": { summary: "the fingerprint for key reference 97", ...FINGER },
  algorithm: {
    summary: "the type of all factory keys; otherwise 9A and 9D are rsa2048, 9C and 9E p256",
    format: oneOf("rsa1024", "rsa2048", "p256", "p384"),
    optional: true,
    factory: true,
  },
  "key-9a": { summary: "your own authentication key", ...OWN_KEY },
  "certificate-9a": { summary: "the certificate of key-9a", ...OWN_CERTIFICATE },
  "key-9c": { summary: "your own signature key", ...OWN_KEY },
  "certificate-9c": { summary: "the certificate of key-9c", ...OWN_CERTIFICATE },
  "key-9d": { summary: "your own key management key", ...OWN_KEY },
  "certificate-9d": { summary: "the certificate of key-9d", ...OWN_CERTIFICATE },
  "key-9e": { summary: "your own card authentication key", ...OWN_KEY },
  "certificate-9e": { summary: "the certificate of key-9e", ...OWN_CERTIFICATE },
  "key-82": { summary: "a retired key management key", ...OWN_KEY },
  "certificate-82": { summary: "the certificate of key-82", ...OWN_CERTIFICATE },
} as const satisfies Settings;

export type Order = ValuesOf<typeof SETTINGS>;
