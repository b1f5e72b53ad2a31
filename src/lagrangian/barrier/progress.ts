import type { StoppingTest } from '../stopping-test.js';
import type { FilterSearch } from './search.js';

const MOST_TINY_STEPS = 3;
const SHORT_STEP = 1e-3;
const MOST_SHORT_STEPS = 20;
const PATIENCE_WHILE_ACCEPTABLE = 12;

/** `still`: the point no longer moves. `jammed`: step after step is cut very short. `slow`: the error does not fall. */
export type Symptom = 'still' | 'jammed' | 'slow';

/** Watches a run of barrier steps for signs that it will not get there. */
export class Progress {
  private readonly patience: number;
  private tinySteps = 0;
  private shortSteps = 0;
  private idleSteps = 0;
  private errorToHalve = Infinity;

  /** `patience` is the number of steps, at one μ, within which the error must halve. */
  constructor(patience: number) {
    this.patience = patience;
  }

  /** A lower μ raises the error for a while. */
  forgetError(): void {
    [this.errorToHalve, this.idleSteps] = [Infinity, 0];
  }

  afterStep({ tiny, length }: FilterSearch, test: StoppingTest): Symptom | undefined {
    this.tinySteps = tiny ? this.tinySteps + 1 : 0;
    if (this.tinySteps > MOST_TINY_STEPS) return 'still';
    this.shortSteps = length < SHORT_STEP ? this.shortSteps + 1 : 0;
    if (this.shortSteps === MOST_SHORT_STEPS) {
      this.shortSteps = 0;
      return 'jammed';
    }
    const error = Math.max(test.error, test.complementarity, test.stationarity);
    if (error < this.errorToHalve / 2) [this.errorToHalve, this.idleSteps] = [error, 0];
    else if (++this.idleSteps >= (test.acceptable ? PATIENCE_WHILE_ACCEPTABLE : this.patience)) return 'slow';
    return undefined;
  }
}
