/**
 * The union of the last few periods, at three merges per period however long the window is. Sketches cannot
 * subtract the period that leaves, so this is a queue made of two stacks: arrivals keep one running union, and
 * when the oldest must go they are turned over into unions of "this period and all after it".
 */
export class TrailingUnion<Value> {
  readonly #union: (a: Value, b: Value) => Value;
  #arrivals: { period: number; value: Value }[] = [];
  #allArrivals: Value | undefined;
  /** The oldest is last. */
  readonly #departures: { period: number; value: Value }[] = [];

  constructor(union: (a: Value, b: Value) => Value) {
    this.#union = union;
  }

  /** Periods arrive in order. */
  add(period: number, value: Value): void {
    this.#arrivals.push({ period, value });
    this.#allArrivals = this.#join(value, this.#allArrivals);
  }

  /** One or two values that hold all from `first` on, or undefined if there is nothing. Earlier periods go. */
  since(first: number): Value[] | undefined {
    const departures = this.#departures;
    while (((departures.at(-1) ?? this.#arrivals[0])?.period ?? first) < first) {
      if (departures.length === 0) this.#turnOver();
      departures.pop();
    }
    const parts = [departures.at(-1)?.value, this.#allArrivals].filter((part) => part !== undefined);
    return parts.length > 0 ? parts : undefined;
  }

  #turnOver(): void {
    for (const { period, value } of this.#arrivals.reverse()) {
      this.#departures.push({ period, value: this.#join(value, this.#departures.at(-1)?.value) });
    }
    this.#arrivals = [];
    this.#allArrivals = undefined;
  }

  #join(a: Value, b: Value | undefined): Value {
    return b === undefined ? a : this.#union(a, b);
  }
}
