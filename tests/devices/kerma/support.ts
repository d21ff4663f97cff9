import assert from "node:assert/strict";
import { connectionOf, encodeSocketFrame, SocketEvent } from "../../../bus/net/socket.ts";
import { canonicalJson, parseExactJson } from "../../../devices/kerma/json.ts";
import { HELLO } from "../../../devices/kerma/messages.ts";
import { device } from "../../../devices/kerma/mod.ts";
import { BLOCK_REWARD, idOf } from "../../../devices/kerma/objects.ts";
import { genesisFrom } from "../../../devices/kerma/settings.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { audit } from "../../../host-tools/drivers/kerma/audit.ts";
import * as build from "../../../host-tools/drivers/kerma/build.ts";
import { simulate } from "../../support/simulation.ts";

export const TARGET = "8".padEnd(64, "0");
export const GENESIS = genesisFrom({ target: TARGET });
export const OWNER = build.publicKeyOf(build.TEST_KEY);
export const NOWHERE = "0".repeat(64);

export const reward = (height, value = BLOCK_REWARD) => build.coinbase(height, OWNER, value);

/** From the first output of `source`. */
export function spend(source, value, index = 0) {
  const outputs = [{ pubkey: OWNER, value }];
  return build.payment(build.TEST_KEY, [{ txid: idOf(source), index }], outputs);
}

export const block = (parent, transactions = [], changes = {}) =>
  build.blockAfter(parent, transactions.map(idOf), changes);

export function chainOf(parent, length, changes = {}) {
  return Array.from({ length }, () => parent = block(parent, [], changes));
}

/** A node with the test in place of its network, so that nothing is ever really dialled. */
export async function startNode(settings = { target: TARGET }, options = {}) {
  const simulation = await simulate(device, settings, options);
  const { board } = simulation;
  const peers = new Map();
  const calls = [];
  const tell = (kind, connection, bytes) =>
    board.wire.send(0, encodeSocketFrame(kind, connection, bytes));

  function open(connection) {
    const peer = {
      open: true,
      text: "",
      write: (text) => tell(SocketEvent.data, connection, encodeUtf8(text)),
      /** Gives all that the node has said since the last time. */
      say(...messages) {
        for (const message of messages) peer.write(`${canonicalJson(message)}\n`);
        board.clock.advance(0);
        const lines = peer.text.split("\n").slice(0, -1);
        peer.text = "";
        return lines.map(parseExactJson);
      },
      give: (...objects) => peer.say(...objects.map((object) => ({ type: "object", object }))),
      hangUp: () => tell(SocketEvent.closed, connection),
    };
    peers.set(connection, peer);
    tell(SocketEvent.opened, connection);
    return peer;
  }

  board.wire.connect(0, {
    receive(_connector, bytes, offset, length) {
      const connection = connectionOf(bytes, offset);
      const text = decodeUtf8(bytes.subarray(offset + 3, offset + length));
      const peer = peers.get(connection) ?? {};
      if (bytes[offset] === SocketEvent.data) peer.text += text;
      else if (bytes[offset] === SocketEvent.closed) peer.open = false;
      else {
        const refuse = () => tell(SocketEvent.closed, connection);
        calls.push({ address: text, answer: () => open(connection), refuse });
      }
    },
  });

  const connect = () => open(peers.size + 1);
  return Object.assign(simulation, {
    calls,
    connect,
    greet() {
      const peer = connect();
      peer.say(HELLO);
      return peer;
    },
    facts() {
      assert.equal(audit(board.storage), undefined);
      return device.inspect(board.storage);
    },
    held: () => board.storage.keys("held/"),
  });
}

export const errorsIn = (messages) =>
  messages.filter(({ type }) => type === "error").map(({ name }) => name);

export const idsIn = (messages, wanted) =>
  messages.filter(({ type }) => type === wanted).map(({ objectid }) => objectid);
