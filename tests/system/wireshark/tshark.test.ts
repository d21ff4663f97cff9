import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import { DRIVERS } from "../../../host-tools/drivers/mod.ts";
import { execute, scratch, solderlessJson } from "../../support/cli.ts";
import { simulate, START_TIME } from "../../support/simulation.ts";
import { examplesIn, shell } from "../support/page.ts";

const COMPLAINTS = '_ws.malformed || _ws.expert.severity == "Error"';
const INBOUND = "frame.packet_flags_direction == 1";
const OUTBOUND = "frame.packet_flags_direction == 2";
/** What each link's traffic is dissected down to. Any other's is `data`. */
const PROTOCOLS = {
  hid: "usbhid.data",
  iso7816: "iso7816.apdu.sw1",
  ble: "btatt",
  http: "http.response",
};

/** Exports the folder's trace, and gives a function that lists fields of the packets in a filter. */
async function dissect(folder) {
  const capture = folder.file("capture.pcapng");
  await solderlessJson("replay", folder.file("trace"), "--pcap", capture);
  const query = async (filter, ...fields) => {
    const columns = fields.flatMap((field) => ["-e", field]);
    const args = ["-n", "-r", capture, "-Y", filter, "-T", "fields", ...columns];
    const env = { WIRESHARK_CONFIG_DIR: folder.path };
    const { code, stdout, stderr } = await execute("tshark", args, { env });
    assert.equal(code, 0, stderr);
    return stdout.split("\n").slice(0, -1).map((line) => line.replaceAll("\t", " "));
  };
  assert.deepEqual(await query(COMPLAINTS, "frame.number", "_ws.expert.message"), []);
  return query;
}

async function call(folder, ...args) {
  const clock = new Date(START_TIME).toISOString();
  const options = ["--seed", "1", "--clock", clock, "--trace", folder.file("trace")];
  await solderlessJson("call", ...args, ...options);
  return await dissect(folder);
}

for (const [name, load] of Object.entries(DEVICES)) {
  const { loadExercise } = (await DRIVERS[name]()).driver;
  Deno.test(`a tour of ${name} has no malformed packet`, { ignore: !loadExercise }, async () => {
    using folder = scratch();
    const [{ device }, { exercise }] = [await load(), await loadExercise()];
    {
      await using session = await simulate(device, exercise.settings, {
        trace: folder.file("trace"),
      });
      await exercise.tour(session);
    }
    const query = await dissect(folder);
    const [{ link, name: connector }] = device.connectors;
    const found = await query(PROTOCOLS[link] ?? "data", "frame.interface_name");
    assert.ok(found.includes(connector));
  });
}

Deno.test("HID reports follow the device's own enumeration", async () => {
  using folder = scratch();
  const query = await call(folder, "quantum", "status");
  assert.deepEqual(await query("usb.bInterfaceClass && usb.bNumEndpoints", "usb.bInterfaceClass"), [
    "0x03",
  ]);
  const [handshake] = await query(`usbhid.data && ${INBOUND}`, "usb.src", "usbhid.data");
  assert.match(handshake, /^host ffffffff860008/);
  const [answer] = await query(`usbhid.data && ${OUTBOUND}`, "usb.dst", "usbhid.data");
  assert.match(answer, /^host ffffffff86/);
});

Deno.test("a card's blocks come together as APDUs, once each through a fault", async () => {
  using folder = scratch();
  const query = await call(folder, "piv", "status", "--fault", "corrupt:nth=6");
  assert.ok((await query("iso7816.atr.tck", "frame.number")).length > 0);
  const commands = await query("iso7816.apdu.ins", "iso7816.apdu.ins", "iso7816.apdu.body");
  assert.match(commands[0], /^0xa4 a000000308/);
  const responses = await query("iso7816.resp_to", "iso7816.apdu.sw1");
  assert.equal(responses[0], "0x90");
  assert.equal(responses.length, commands.length);
  assert.match((await query("frame.comment", "frame.comment")).join(), /fault: corrupt/);
});

Deno.test("HCI is dissected down to ATT, each way", async () => {
  using folder = scratch();
  const query = await call(folder, "ble-wallet", "pair");
  const [reset] = await query(`bthci_cmd && ${OUTBOUND}`, "bthci_cmd.opcode");
  assert.equal(reset, "0x0c03");
  assert.deepEqual(await query(`btatt.client_rx_mtu && ${INBOUND}`, "hci_h4.direction"), ["0x01"]);
  assert.equal((await query("btatt.opcode == 0x1b", "hci_h4.direction"))[0], "0x00");
});

Deno.test("a response is paired with its request, and its JSON is read", async () => {
  using folder = scratch();
  const query = await call(folder, "fdm", "status");
  const request = ["frame.number", "ip.dst", "http.request.method", "http.request.uri"];
  assert.deepEqual(await query("http.request", ...request), ["2 192.0.2.1 POST /graphql"]);
  const response = ["http.request_in", "http.response.code"];
  assert.deepEqual(await query('http.response && json.key == "data"', ...response), ["2 200"]);
});

Deno.test("what a device posts to a server is HTTP too", async () => {
  using folder = scratch();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => (await request.bytes(), new Response()),
  );
  const host = `127.0.0.1:${server.addr.port}`;
  const { device } = await DEVICES.sdc();
  {
    const options = { trace: folder.file("trace"), offline: false };
    await using session = await simulate(device, { rurl: `http://${host}/audit?a=1` }, options);
    await session.advance(1000);
  }
  const query = await dissect(folder);
  const [post] = await query(`http.request && ${OUTBOUND}`, "http.request.full_uri");
  assert.equal(post, `http://${host}/audit?a=1`);
  assert.equal((await query(`http.request_in && ${INBOUND}`, "http.response.code"))[0], "200");
});

Deno.test("serial frames are raw, with their direction, time, notes and faults", async () => {
  using folder = scratch();
  const query = await call(folder, "sdc", "status", "--fault", "corrupt:nth=1");
  const [damaged] = await query(`data && ${INBOUND}`, "frame.time_epoch", "frame.comment");
  assert.match(damaged, new RegExp(`^${START_TIME / 1000}\\.0+ fault: corrupt.*,note: NAK`));
  assert.equal((await query(`data && ${OUTBOUND}`, "ip.src", "data.data"))[0], "192.0.2.1 15");
  assert.deepEqual(await query("syslog", "syslog.msg"), ["power on", "power off"]);
});

Deno.test("the page's example runs as printed", async () => {
  using folder = scratch();
  const printed = await shell(examplesIn("wireshark.md")[0], folder.path);
  assert.match(printed, /Select file.*fault: corrupt/s);
});
