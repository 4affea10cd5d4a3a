import type { Estimate } from '../../sketches/estimate.js';
import { Ledger, UNMARKED } from './ledger.js';
import { countBelow, estimateIds, mostOf, partOf, type Sample } from './samples.js';

/** The mark of an id that is in no cohort: it was met before them, or may have been. */
const EARLIER = 1;
const FIRST_COHORT = 2;

/** Cohorts of the ids that no earlier period has. An id is in one at most, so its mark can name it. */
export class FirstTimers {
  readonly #ledger = new Ledger();
  readonly #cohorts: { size: Estimate; theta: number; most: number }[] = [];
  /** The history is complete below the least theta of its periods. */
  #theta = 1;

  addHistory(ids: Sample): void {
    this.#theta = Math.min(this.#theta, ids.theta);
    this.#ledger.update(ids, ids.size, (mark) => mark || EARLIER);
  }

  /** Cohorts come in order. Returns the size of this one. */
  addCohort(ids: Sample): Estimate {
    const theta = Math.min(this.#theta, ids.theta);
    const decided = countBelow(ids, theta);
    const own = FIRST_COHORT + this.#cohorts.length;
    let [first, known] = [0, 0];
    this.#ledger.update(ids, ids.size, (mark, index) => {
      if (mark !== UNMARKED) known++;
      else if (index < decided) first++;
      return mark || (index < decided ? own : EARLIER);
    });
    const most = mostOf(ids, known);
    const size = partOf(estimateIds(ids.size, ids.theta), estimateIds(first, theta, { most }));
    this.#theta = theta;
    this.#cohorts.push({ size, theta, most });
    return size;
  }

  /** For each cohort so far, how many of its ids are among these. */
  returning(ids: Sample): Estimate[] {
    const counts = new Uint32Array(FIRST_COHORT + this.#cohorts.length);
    for (let index = 0; index < ids.size; index++) {
      const mark = this.#ledger.markOf(ids, index);
      counts[mark] = (counts[mark] ?? 0) + 1;
    }
    return this.#cohorts.map(({ size, theta, most }, cohort) => {
      const limits = { most: Math.min(most, mostOf(ids)) };
      return partOf(size, estimateIds(counts[FIRST_COHORT + cohort] ?? 0, Math.min(theta, ids.theta), limits));
    });
  }
}
