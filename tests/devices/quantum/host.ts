import { decodeLatin1, encodeLatin1 } from "../../../firmware/codec/text.ts";
import { device } from "../../../devices/quantum/mod.ts";
import { HidChannel } from "../../../host-tools/drivers/hid-channel.ts";
import { simulate } from "../../support/simulation.ts";

/** A wallet, and a host that sends it plain JSON. */
export async function plugIn(settings = {}, options = {}) {
  const wallet = await simulate(device, settings, { confirm: "auto", ...options });
  let channel;
  const host = Object.assign(wallet, {
    async reconnect() {
      await wallet.advance(200);
      channel = await HidChannel.open(wallet.port);
    },
    raw: async (text) => decodeLatin1(await channel.exchange(encodeLatin1(text), 180_000)),
    /** The reply's own fields. */
    async send(Command, fields = {}) {
      const text = await host.raw(JSON.stringify({ Command, CmdId: 7, ...fields }));
      const { Command: _command, CmdId: _id, ...reply } = JSON.parse(text);
      return reply;
    },
    code: async (command, fields = {}) => (await host.send(command, fields)).ErrCode ?? 0,
    /** Plays a person who does each of `actions`, a second apart. */
    soon(...actions) {
      actions.forEach((timerExpired, index) =>
        wallet.board.clock.createTimer("person", { timerExpired }).start(1000 * (index + 1))
      );
    },
    type: (text) => () => wallet.board.signal("pin", text),
  });
  await host.reconnect();
  return host;
}
