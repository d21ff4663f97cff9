import { Pcsc, PYTHON } from "../../system/support/pcscd.ts";
import { inTurns, ratioOf } from "../measure.ts";

const APDUS_A_ROUND = 2000;
/** A card that lets the kernel delay its acknowledgements, as vicc does, takes over 40 ms each. */
const SLOW_APDUS_A_ROUND = 5;

/** Answers 90 00 to everything, on a blocking socket whose acknowledgements are quick or delayed. */
const IDLE_CARD = `
import socket, sys
link = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
def read(count):
    if sys.argv[2] == "quick":
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
    return link.recv(count, socket.MSG_WAITALL)
while message := read(int.from_bytes(read(2), "big")):
    if len(message) > 1:
        link.sendall(bytes.fromhex("0002 9000"))
    elif message[0] == 4:
        link.sendall(bytes.fromhex("0005 3b80800101"))
`;

/** Debian 12 puts vicc's library off Python's path, and gives its cryptography another name. */
const VICC = `
import runpy, sys, Cryptodome
sys.path.append("/usr/lib/python3/site-packages/virtualsmartcard")
sys.modules["Crypto"] = Cryptodome
runpy.run_path("/usr/bin/vicc", run_name="__main__")
`;

/** Prints the microseconds that one APDU takes. */
const CLIENT = `
import sys, time
from smartcard.scard import *
reader, apdu, count = sys.argv[1], list(bytes.fromhex(sys.argv[2])), int(sys.argv[3])
_, context = SCardEstablishContext(SCARD_SCOPE_USER)
_, card, _ = SCardConnect(context, reader, SCARD_SHARE_SHARED, SCARD_PROTOCOL_T1)
start = time.perf_counter()
for _ in range(count):
    failure, response = SCardTransmit(card, SCARD_PCI_T1, apdu)
    assert not failure and response == [0x90, 0x00], (failure, response)
print(1e6 * (time.perf_counter() - start) / count)
`;
const CASE_1 = "80f10000";
const SELECT_MASTER_FILE = "00a4000c";

export default async function* () {
  await using pcsc = await Pcsc.open();
  const [ours, quick, delayed, vicc] = Array.from({ length: 4 }, () => pcsc.addReader("vpcd"));
  await pcsc.runCard("apdu-test", ours, "--quiet");
  await pcsc.startDaemon();
  pcsc.spawn(PYTHON, ["-c", IDLE_CARD, `${quick.argument}`, "quick"]);
  pcsc.spawn(PYTHON, ["-c", IDLE_CARD, `${delayed.argument}`, "delayed"]);
  for (const reader of [quick, delayed]) await pcsc.waitFor(reader, "present");

  const timing = ({ reader }, apdu, count) => async () =>
    Number(await pcsc.output(PYTHON, ["-c", CLIENT, reader, apdu, `${count}`]));
  const [ourTime, quickTime, delayedTime] = await inTurns([
    timing(ours, CASE_1, APDUS_A_ROUND),
    timing(quick, CASE_1, APDUS_A_ROUND),
    timing(delayed, CASE_1, SLOW_APDUS_A_ROUND),
  ]);
  yield {
    title: "APDU through pcscd and vpcd / a card that does nothing",
    atMost: 2,
    ...ratioOf(ourTime, quickTime, "µs"),
  };
  yield {
    title: "that card with delayed ACKs / ours",
    atLeast: 100,
    ...ratioOf(delayedTime, ourTime, "µs"),
  };

  pcsc.spawn(PYTHON, ["-c", VICC, "--hostname", "127.0.0.1", "--port", `${vicc.argument}`]);
  await pcsc.waitFor(vicc, "present");
  const [viccTime] = await inTurns([timing(vicc, SELECT_MASTER_FILE, SLOW_APDUS_A_ROUND)]);
  yield {
    title: "vicc, which waits for a delayed ACK / ours",
    atLeast: 100,
    ...ratioOf(viccTime, ourTime, "µs"),
  };
}
