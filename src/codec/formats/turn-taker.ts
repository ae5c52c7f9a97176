const ITEMS_PER_LOOK = 64;
const LONGEST_TURN_MS = 20;

/** Items that have all arrived are read without a pause, which could keep everything else waiting for seconds. */
export class TurnTaker {
  #items = 0;
  #turnStart = Date.now();

  /** Counts an item, and says whether it is time to pause. */
  isOver(): boolean {
    return ++this.#items % ITEMS_PER_LOOK === 0 && Date.now() - this.#turnStart > LONGEST_TURN_MS;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, 0));
    this.#turnStart = Date.now();
  }
}
