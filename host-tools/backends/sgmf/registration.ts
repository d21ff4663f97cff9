/** The three steps of initialisation, and the software versions that may take them. */

import { CODE } from "../../../devices/sgmf/protocol/codes.ts";
import type { Content } from "../../../devices/sgmf/protocol/envelope.ts";
import type { Credentials } from "../../../devices/sgmf/protocol/messages.ts";
import { encodeSecret, KEY_BITS } from "../../../devices/sgmf/protocol/secret.ts";
import { objectOf } from "../../../firmware/codec/shape.ts";
import { generateRsaKey } from "../../../firmware/crypto/rsa.ts";
import type { Random } from "../../../firmware/random.ts";
import { demand, type Exchange, type Outcome, Refusal, textOf, WORDS } from "./exchange.ts";
import type { Ledger } from "./ledger.ts";
import { type Decisions, isOlder, toInformation, VERSION } from "./policy.ts";
import { newTerminal, type Terminal } from "./terminal.ts";

const ID_PREFIX = "0100";
const SERIAL_DIGITS = 8;
const REGISTRATION = objectOf({ license: WORDS, "sw_version": WORDS, manufacture: WORDS });

/** Until the last step it can be repeated, since its answer may have been lost. */
export function register(
  ledger: Ledger,
  licence: string,
  content: Content,
  random: Random,
): Outcome {
  checkApplication(ledger.decisions(), licence, content);
  const { id, secret, state } = ledger.terminal("licence", licence) ??
    enrol(ledger, licence, random);
  if (state !== "registering") {
    throw new Refusal(CODE.alreadyRegistered, `terminal ${id} has used this licence: use another`);
  }
  return {
    answer: { id, secret } satisfies Credentials,
    event: { event: "registered", terminal: id, text: `${id} is given its key` },
  };
}

export function inform({ terminal, decisions }: Exchange): Outcome {
  const information = toInformation(decisions);
  terminal.information = information;
  terminal.tpins = [...new Set([...terminal.tpins, information.taxpayer.tpin])];
  const text = `${terminal.id} is sent its fiscal information`;
  return { answer: information, event: { event: "informed", ...information, text } };
}

export function activate({ terminal }: Exchange): Outcome {
  if (terminal.information === undefined) {
    throw new Refusal(CODE.notActivated, "R-R-02 must come before R-R-03");
  }
  if (terminal.state !== "registering") return {};
  terminal.state = "active";
  return { event: { event: "initialised", text: `${terminal.id} is initialised` } };
}

export function offerUpdate({ content, decisions }: Exchange): Outcome {
  const version = readVersion("version", content, decisions);
  const latest = decisions["latest-version"];
  if (isOlder(version, latest)) return { answer: { version: latest } };
  throw new Refusal(CODE.latestVersion, `${version} is the latest version`);
}

function checkApplication(decisions: Decisions, licence: string, content: Content): void {
  demand(REGISTRATION, content);
  if (textOf(content.license) !== licence) {
    throw new Refusal(CODE.invalidLicence, "license must be the same as the envelope's device");
  }
  if (!admits(decisions.licences, licence)) {
    throw new Refusal(CODE.unknownLicence, "this licence has not been issued");
  }
  if (!admits(decisions.models, textOf(content.model))) {
    throw new Refusal(CODE.incompatibleModel, "this model is not approved");
  }
  if (decisions["min-version"]) readVersion("sw_version", content, decisions);
}

function admits(allowed: readonly string[] = [], name = ""): boolean {
  return allowed.length === 0 || allowed.includes(name);
}

function readVersion(name: string, content: Content, { "min-version": oldest }: Decisions): string {
  const version = VERSION.parse(textOf(content[name]) ?? "");
  if (!version) throw new Refusal(CODE.invalidVersion, `${name} must be ${VERSION.expects}`);
  if (!isOlder(version, oldest)) return version;
  throw new Refusal(CODE.obsoleteVersion, `${name} must be ${oldest} or later`);
}

function enrol(ledger: Ledger, licence: string, random: Random): Terminal {
  const id = ID_PREFIX + String(ledger.countLicences() + 1).padStart(SERIAL_DIGITS, "0");
  const terminal = newTerminal(id, encodeSecret(generateRsaKey(random, KEY_BITS)), licence);
  ledger.save(terminal);
  return terminal;
}
