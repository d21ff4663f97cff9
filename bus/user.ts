import type { Panel } from "../firmware/panel.ts";
import type { Timer, TimerOwner } from "../firmware/timer.ts";
import type { Board } from "./board.ts";

/** Something a person does to a device. */
export type Gesture =
  | { readonly button: string }
  | { readonly signal: string; readonly text: string };

/** Plays a person who unlocks the device, and then approves or denies all that it asks. */
export class AutomaticUser implements TimerOwner {
  private readonly timer: Timer;

  constructor(private readonly board: Board, private readonly approving: boolean) {
    this.timer = board.clock.createTimer("automatic user", this);
    // An observer may not give the board input, so the answer is an event of its own.
    board.observers.add({
      panelChanged: ({ prompt }: Panel) => prompt === undefined || this.timer.start(0),
    });
  }

  timerExpired(): void {
    const { board } = this;
    const { prompt } = board.panel;
    if (prompt === undefined) return;
    for (
      const gesture of board.device.answerPrompt?.(prompt, this.approving, board.storage) ?? []
    ) {
      if ("button" in gesture) {
        board.observers.note(`the automatic user presses ${gesture.button}`);
        board.press(gesture.button);
      } else {
        board.observers.note(`the automatic user gives the ${gesture.signal}`);
        board.signal(gesture.signal, gesture.text);
      }
    }
  }
}
