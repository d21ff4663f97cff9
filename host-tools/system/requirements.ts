/** What each attachment, and `--via usb:`, needs of the machine. */

import { Failure } from "../../firmware/errors.ts";
import { Machine } from "./machine.ts";

interface Requirement {
  readonly need: string;
  /** The command that supplies it on Debian, if one can. */
  readonly command?: string;
  isMet(machine: Machine): boolean;
}

interface Requirements {
  /** Without these it cannot start. */
  readonly start?: readonly Requirement[];
  /** It starts without these, since they depend on the port, or the host may be elsewhere. */
  readonly use?: readonly Requirement[];
}

export interface Diagnosis {
  readonly kind: string;
  readonly status: "ready" | "incomplete" | "unavailable";
  readonly missing: readonly { need: string; command?: string; stopsStart: boolean }[];
}

const GADGETS = "/sys/kernel/config/usb_gadget";

const LINUX: Requirement = { need: "Linux", isMet: ({ system }) => system === "linux" };
const PCSCD = program("pcscd");
const PSEUDO_TERMINALS: Requirement = {
  need: "pseudo-terminals",
  command: "sudo mount -t devpts devpts /dev/pts",
  isMet: (machine) => machine.has(machine.system === "linux" ? "/dev/pts/ptmx" : "/dev/ptmx"),
};

const REQUIREMENTS: Readonly<Record<string, Requirements>> = {
  "pty": { start: [PSEUDO_TERMINALS] },
  "serial": {
    use: [{
      need: "access to the serial ports, from the next login",
      command: 'sudo usermod -aG dialout "$USER"',
      isMet: (machine) =>
        machine.list("/dev").filter((path) => /tty(USB|ACM|AMA|S)\d+$/.test(path))
          .every((path) => machine.mayWrite(path)),
    }],
  },
  "tcp": {},
  "vpcd": { use: [PCSCD, readerDriver("libifdvpcd.so", "vsmartcard-vpcd")] },
  "ccid-serial": {
    start: [PSEUDO_TERMINALS],
    use: [PCSCD, readerDriver("libccidtwin.so", "libccid")],
  },
  "usbip": {
    use: [LINUX, program("usbip"), kernelModule("vhci-hcd", "/sys/devices/platform/vhci_hcd.0")],
  },
  "uhid": {
    start: [
      LINUX,
      kernelModule("uhid", "/dev/uhid"),
      writable("/dev/uhid", 'sudo chown "$USER" /dev/uhid'),
    ],
  },
  "gadget": {
    start: [
      LINUX,
      {
        need: "configfs with the kernel module libcomposite",
        command: "sudo modprobe libcomposite && " +
          "(mountpoint -q /sys/kernel/config || sudo mount -t configfs none /sys/kernel/config)",
        isMet: (machine) => machine.has(GADGETS),
      },
      {
        need: "a USB device controller (dwc2 on a Raspberry Pi), or a virtual one",
        command: "sudo modprobe dummy_hcd",
        isMet: (machine) => machine.list("/sys/class/udc").length > 0,
      },
      writable(GADGETS, "sudo -s"),
    ],
  },
  "hci": {
    use: [
      LINUX,
      PSEUDO_TERMINALS,
      program("btattach", "bluez"),
      kernelModule("hci_uart", "/sys/module/hci_uart"),
    ],
  },
  "http": {},
  "sd": {},
  "via-usb": {
    start: [{
      need: "a USB host controller",
      isMet: (machine) => machine.system !== "linux" || machine.has("/dev/bus/usb"),
    }],
    use: [{
      need: "write access to the device, whose BUS and DEVICE lsusb shows",
      command: 'sudo chown "$USER" /dev/bus/usb/BUS/DEVICE',
      isMet(machine) {
        const nodes = machine.list("/dev/bus/usb").flatMap((bus) => machine.list(bus));
        return nodes.length === 0 || nodes.some((node) => machine.mayWrite(node));
      },
    }],
  },
};

export const KINDS: readonly string[] = Object.keys(REQUIREMENTS);

export function diagnose(kind: string, machine: Machine = new Machine()): Diagnosis {
  const { start = [], use = [] } = REQUIREMENTS[kind] ?? {};
  const missing = [
    ...unmet(start, machine).map(({ need, command }) => ({ need, command, stopsStart: true })),
    ...unmet(use, machine).map(({ need, command }) => ({ need, command, stopsStart: false })),
  ];
  if (missing.length === 0) return { kind, status: "ready", missing };
  return { kind, status: missing[0].stopsStart ? "unavailable" : "incomplete", missing };
}

/** Throws for the first thing that stops `kind` from starting. */
export function requireFor(kind: string, machine: Machine = new Machine()): void {
  const [first] = unmet(REQUIREMENTS[kind]?.start ?? [], machine);
  if (!first) return;
  throw new Failure(`${kind} needs ${first.need}${first.command ? `; run: ${first.command}` : ""}`);
}

function unmet(requirements: readonly Requirement[], machine: Machine): Requirement[] {
  const missing = requirements.filter((requirement) => !requirement.isMet(machine));
  // Commands for Linux are no help on another system.
  return missing.includes(LINUX) ? [LINUX] : missing;
}

function program(name: string, debianPackage: string = name): Requirement {
  return {
    need: `the program ${name}`,
    command: `sudo apt-get install ${debianPackage}`,
    isMet: (machine) => machine.hasProgram(name),
  };
}

function readerDriver(file: string, debianPackage: string): Requirement {
  return {
    need: `the reader driver ${file}`,
    command: `sudo apt-get install ${debianPackage}`,
    isMet: (machine) =>
      ["/usr/lib", "/usr/lib64", "/usr/local/lib"]
        .some((folder) => machine.has(`${folder}/pcsc/drivers/serial/${file}`)),
  };
}

/** Known by a file that it makes, which is there for a built-in module too. */
function kernelModule(name: string, evidence: string): Requirement {
  return {
    need: `the kernel module ${name}`,
    command: `sudo modprobe ${name}`,
    isMet: (machine) => machine.has(evidence),
  };
}

/** A path that is absent is another requirement's to report. */
function writable(path: string, command: string): Requirement {
  return {
    need: `write access to ${path}`,
    command,
    isMet: (machine) => !machine.has(path) || machine.mayWrite(path),
  };
}
