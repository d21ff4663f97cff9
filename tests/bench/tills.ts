/** The tills of a running fleet of SDCs, and what the fleet's process uses. */

import { decodeReply, encodeRequest, PREAMBLE, TERMINATOR } from "../../devices/sdc/frame.ts";
import { Command } from "../../devices/sdc/protocol.ts";
import { dial } from "../../host-tools/system/network.ts";
import { DescriptorStream } from "../../host-tools/system/posix/descriptor-stream.ts";
import { checked, libc, O_NOCTTY, O_NONBLOCK, O_RDWR } from "../../host-tools/system/posix/libc.ts";
import { writeAll } from "../../host-tools/system/stream.ts";

const AMOUNTS = "0.00,18.00,0.00,0.00,0.00,118.00,0.00,0.00,0.00,18.00,0.00,0.00";

export async function openTills({ ready }) {
  const tills = [];
  for (const { info, ports: [port] } of ready.devices) {
    tills.push(new Till(info.serial, port.path ? openTerminal(port.path) : await dial(port)));
  }
  return Object.assign(tills, {
    [Symbol.dispose]: () => tills.forEach(({ stream }) => stream.close()),
  });
}

function openTerminal(path) {
  const name = new TextEncoder().encode(`${path}\0`);
  return new DescriptorStream(checked(libc.open(name, O_RDWR | O_NOCTTY | O_NONBLOCK)));
}

/** It never asks twice, so a reply that is lost shows. */
class Till {
  sold = 0;
  sequence = 0x20;
  buffer = new Uint8Array(1024);

  constructor(serial, stream) {
    this.serial = serial;
    this.stream = stream;
  }

  /** Says whether the receipt came back with this device's serial and the next number. */
  async sell() {
    const number = ++this.sold;
    const receipt = `NSABC01012345,123456789,02/03/2026 10:00:00,${number},${AMOUNTS}`;
    await this.ask(Command.receiptData, receipt);
    const stamp = await this.ask(Command.response, `${number}`);
    return stamp.startsWith(`${this.serial},${number},${number},`);
  }

  async ask(command, data) {
    const { stream, buffer } = this;
    await writeAll(stream, encodeRequest({ sequence: this.sequence ^= 1, command, data }));
    let length = 0;
    while (buffer[length - 1] !== TERMINATOR) {
      const count = await stream.read(buffer.subarray(length));
      if (count === null) throw new Error(`${this.serial} hung up`);
      length += count;
    }
    return decodeReply(buffer.subarray(buffer.indexOf(PREAMBLE), length)).data;
  }
}

export function residentMebibytes(pid) {
  return Number(/VmRSS:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1]) / 1024;
}

/** The time that all of a process's threads have spent on a core. */
export function cpuMilliseconds(pid) {
  const ticks = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1].split(" ").slice(11, 13);
  return 10 * (Number(ticks[0]) + Number(ticks[1]));
}

export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
