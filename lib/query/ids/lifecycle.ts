/**
 * Sorts a period's ids by their past. The union of a year, trimmed to k hashes, would leave a day a tiny sample. So the
 * history keeps every hash of every earlier period, and is complete below the least of those periods' thetas.
 */
import type { Estimate } from '../../sketches/estimate.js';
import { Ledger, UNMARKED } from './ledger.js';
import { countBelow, estimateIds, mostOf, NO_IDS, partOf, type Sample } from './samples.js';

export const STAGES = ['active', 'new', 'retained', 'resurrected', 'dormant'] as const;

export type Stages = Record<(typeof STAGES)[number], Estimate>;

/** Follows one series. A hash's mark is the last step in which it was met. */
export class Lifecycle {
  readonly #ledger = new Ledger();
  #step = 0;
  #previous = NO_IDS;
  /** The least theta so far. */
  #theta = 1;
  /** The most ids that the periods before the previous one can hold. */
  #mostEarlier = 0;

  restart(): void {
    this.#ledger.clear();
    this.#step = 0;
    this.#previous = NO_IDS;
    this.#theta = 1;
    this.#mostEarlier = 0;
  }

  /** Takes the next period. One call with no ids stands for any number of idle ones. */
  advance(current: Sample): Stages {
    const previous = this.#previous;
    const step = ++this.#step;
    // Who stayed and who left needs only the two periods, and so has the larger sample.
    const pairTheta = Math.min(current.theta, previous.theta);
    const theta = Math.min(current.theta, this.#theta);
    const [paired, decided] = [countBelow(current, pairTheta), countBelow(current, theta)];
    const met = { first: 0, retained: 0, back: 0, backUnsampled: 0, before: 0 };
    this.#ledger.update(current, current.size, (mark, index) => {
      if (mark === UNMARKED) {
        if (index < decided) met.first++;
        return step;
      }
      met.before++;
      if (mark === step - 1) met.retained++;
      else if (index < decided) met.back++;
      else if (index < paired) met.backUnsampled++;
      return step;
    });

    const left = countBelow(previous, pairTheta) - met.retained;
    const active = estimateIds(current.size, current.theta);
    const wasActive = estimateIds(previous.size, previous.theta);
    const mostRetained = Math.min(mostOf(current, paired - met.retained), mostOf(previous, left));
    const mostBack = Math.min(mostOf(current, met.retained + met.first), this.#mostEarlier);
    const stages = {
      active,
      new: partOf(active, estimateIds(met.first, theta, { most: mostOf(current, met.before) })),
      retained: partOf(wasActive, partOf(active, estimateIds(met.retained, pairTheta, { most: mostRetained }))),
      resurrected: partOf(
        active,
        estimateIds(met.back, theta, { least: met.back + met.backUnsampled, most: mostBack }),
      ),
      dormant: partOf(wasActive, estimateIds(left, pairTheta, { most: mostOf(previous, met.retained) })),
    };
    this.#mostEarlier += mostOf(previous);
    this.#previous = current;
    this.#theta = theta;
    return stages;
  }
}
