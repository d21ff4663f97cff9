import { equalBytes } from "../../firmware/codec/bytes.ts";
import { SECOND } from "../../firmware/codec/calendar.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { BOOT_MODE, readUsers, readVault, type User, type Vault, vaultCell } from "./memory.ts";

export const SESSION_CHART = defineChart("session", {
  locked: ["unlocked", "empty", "bootloader"],
  unlocked: ["locked"],
  /** There is no user yet, and so no PIN to ask for. */
  empty: ["locked"],
  bootloader: [],
});

const RESTART_MILLISECONDS = 100;

/** A transaction that the user approved, and whose later inputs are still to come. */
export interface Approval {
  /** The wallet, the outputs and the number of inputs. */
  readonly subject: string;
  readonly nextInput: number;
  readonly expires: number;
}

export interface Backup {
  readonly key: string;
  /** The file being read. */
  outgoing?: Uint8Array;
  /** The file being written, and how much of it has come. */
  incoming?: { readonly bytes: Uint8Array; length: number };
}

/** Who is at the device, and what they have allowed. */
export class Session extends Machine<StateOf<typeof SESSION_CHART>> implements TimerOwner {
  user: Omit<User, "pin"> | undefined;
  approval: Approval | undefined;
  backup: Backup | undefined;
  /** From the board's clock to the time that the host set. There is no battery to keep it. */
  clockOffset: number | undefined;
  /** In the bootloader: where the blocks written so far end, and whether they left no gap. */
  upload: { readonly end: number; readonly whole: boolean } | undefined;
  private readonly logoutTimer: Timer;
  private readonly restartTimer: Timer;

  constructor(private readonly hardware: Hardware) {
    super(SESSION_CHART, hardware.probe);
    this.logoutTimer = hardware.createTimer("log-out", this);
    this.restartTimer = hardware.createTimer("soft reset", this);
    if (BOOT_MODE.read(hardware.storage)) this.enter("bootloader");
    else this.logOut();
    this.showHome();
  }

  /** A copy, to change and give to `save`. With no user, it is empty. */
  readVault(): Vault {
    return readVault(this.hardware.storage, this.user?.name ?? "");
  }

  save(vault: Vault): void {
    if (this.user === undefined) throw new Error("there is no user to save a vault for");
    vaultCell(this.user.name).write(this.hardware.storage, vault);
  }

  enterPin(pin: string): void {
    const user = this.findUser(pin);
    if (user === undefined) return this.hardware.panel.show(["Wrong PIN", "Enter PIN"], "pin");
    this.logIn(user);
    this.rest();
  }

  findUser(pin: string): User | undefined {
    const typed = encodeUtf8(pin);
    return readUsers(this.hardware.storage).find((user) => equalBytes(encodeUtf8(user.pin), typed));
  }

  logIn({ name, administrator }: User): void {
    this.forget();
    this.user = { name, administrator };
    this.enter("unlocked");
  }

  logOut(): void {
    this.forget();
    if (readUsers(this.hardware.storage).length === 0) this.enter("empty");
  }

  /** Nobody is logged out in the middle of a question. */
  stayAwake(): void {
    this.logoutTimer.stop();
  }

  /** Goes back to the home screen, and counts idle time from now. */
  rest(): void {
    const seconds = this.user ? this.readVault().preferences.AutoLogout : 0;
    if (seconds > 0) this.logoutTimer.start(seconds * SECOND);
    else this.logoutTimer.stop();
    this.showHome();
  }

  /** Leaves the host time to read the reply. */
  restartSoon(): void {
    this.restartTimer.start(RESTART_MILLISECONDS);
  }

  timerExpired(timer: Timer): void {
    if (timer === this.restartTimer) return this.hardware.restart();
    this.probe.note("the user was idle for the AutoLogout time, and is logged out");
    this.logOut();
    this.showHome();
  }

  private forget(): void {
    this.user = this.approval = this.backup = undefined;
    this.logoutTimer.stop();
    this.ensure("locked");
  }

  private showHome(): void {
    const { panel } = this.hardware;
    if (this.state === "bootloader") panel.show(["Boot mode"]);
    else if (this.state !== "locked") panel.show(["PC mode", this.user?.name ?? "No user"]);
    else if (panel.prompt !== "pin") panel.show(["Enter PIN"], "pin");
  }
}
