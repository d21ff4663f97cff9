/** What a person sees of a device. Observers learn of a change once its event has committed. */
export class Panel {
  screen: readonly string[] = [];
  /** The name of what the screen asks a person for, if anything. */
  prompt: string | undefined;
  readonly leds: Record<string, boolean> = {};
  private changed = false;

  constructor(leds: readonly string[]) {
    for (const name of leds) this.leds[name] = false;
  }

  /** Asking again counts as a change, even in the same words. */
  show(lines: readonly string[], prompt?: string): void {
    this.changed ||= prompt !== undefined || this.prompt !== undefined;
    this.prompt = prompt;
    this.changed ||= lines.join("\n") !== this.screen.join("\n");
    this.screen = lines;
  }

  setLed(name: string, lit: boolean): void {
    if (!(name in this.leds)) throw new Error(`the descriptor declares no LED named ${name}`);
    this.changed ||= this.leds[name] !== lit;
    this.leds[name] = lit;
  }

  /** For the board, at power-off. */
  blank(): void {
    this.show([]);
    for (const name in this.leds) this.setLed(name, false);
  }

  /** For the board: whether anything changed since it last asked. */
  takeChange(): boolean {
    const { changed } = this;
    this.changed = false;
    return changed;
  }
}
