import { ServiceError } from './errors.js';

export const DEFAULT_MAX_QUEUE = 10_000;

/** Counts unfinished calls, refuses those beyond a limit or after `drain`, and tells when the last has ended. */
export class Admission {
  readonly #noun: string;
  readonly #limit: number;
  #pending = 0;
  #drained: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(noun: string, limit: number) {
    this.#noun = noun;
    this.#limit = limit;
  }

  get pending(): number {
    return this.#pending;
  }

  async admit<T>(work: () => Promise<T>): Promise<T> {
    if (this.#drained) throw new ServiceError('closed', `The ${this.#noun} is closed.`);
    if (this.#pending >= this.#limit) {
      const message = `The queue is full, with ${this.#pending} unfinished jobs. Try again later, or raise maxQueue.`;
      throw new ServiceError('queue-full', message);
    }
    this.#pending++;
    try {
      return await work();
    } finally {
      if (--this.#pending === 0) this.#onEmpty?.();
    }
  }

  drain(): Promise<void> {
    return (this.#drained ??= new Promise((resolve) => {
      if (this.#pending === 0) resolve();
      else this.#onEmpty = resolve;
    }));
  }
}
