import { encodeRequest } from "../../../devices/sdc/frame.ts";
import { Command } from "../../../devices/sdc/protocol.ts";
import { execute, scratch, serve } from "../../support/cli.ts";
import { PYTHON } from "../../system/support/pcscd.ts";
import { inTurns, ratioOf } from "../measure.ts";

const EXCHANGES_A_ROUND = 2000;
const ROUNDS = 21;
const AT_MOST = 1.2;

/**
 * Sends its requests in turn, each once the last is answered, and prints the microseconds of one.
 * It does nothing else, and the commands are the cheapest, so tracing weighs all that it can.
 */
const CLIENT = `
import os, socket, sys, time
place, count, ending, *requests = sys.argv[1:]
count, ending, requests = int(count), bytes.fromhex(ending), [bytes.fromhex(r) for r in requests]
if place.isdigit():
    link = socket.create_connection(("127.0.0.1", int(place)))
    link.sendall(bytes.fromhex("000101"))
    port = link.fileno()
else:
    port = os.open(place, os.O_RDWR | os.O_NOCTTY)
start = time.perf_counter()
for turn in range(count):
    os.write(port, requests[turn % len(requests)])
    while not os.read(port, 4096).endswith(ending):
        pass
print(1e6 * (time.perf_counter() - start) / count)
`;

const STATUS_REQUESTS = [0x20, 0x21].map((sequence) =>
  encodeRequest({ sequence, command: Command.status, data: "" }).toHex()
);
const END_OF_FRAME = "03";
const CASE_1 = "000480f10000";

export default async function* () {
  yield await cost("status request on a pty", "sdc", "pty", END_OF_FRAME, STATUS_REQUESTS);
  yield await cost("APDU in vpcd's framing", "apdu-test", "tcp", "9000", [CASE_1]);
}

async function cost(title, device, kind, ending, requests) {
  using folder = scratch();
  const run = ["run", device, "--attach", kind, "--quiet"];
  await using traced = await serve(...run, "--trace", folder.file("trace"));
  await using plain = await serve(...run);
  const timing = (running) => async () => {
    const { path, port } = running.port(kind);
    const args = ["-c", CLIENT, path ?? `${port}`, `${EXCHANGES_A_ROUND}`, ending, ...requests];
    const { code, stdout, stderr } = await execute(PYTHON, args);
    if (code !== 0) throw new Error(stderr);
    return Number(stdout);
  };
  const times = await inTurns([timing(traced), timing(plain)], ROUNDS);
  return { title: `${title}, traced / not`, atMost: AT_MOST, ...ratioOf(...times, "µs") };
}
