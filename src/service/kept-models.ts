import type { ModelOrder } from './protocol.js';
import type { ModelSource } from './task.js';

const MOST_MODELS = 8;
/** The latest model stays whatever its size. */
const LARGEST_TOTAL_SIZE = 1_000_000;

/** The pool's record of the models that one thread holds. The least recently used one goes first. */
export class KeptModels {
  readonly #sizes = new Map<string, number>();
  readonly #doubtful = new Set<string>();

  has(id: string): boolean {
    return this.#sizes.has(id) && !this.#doubtful.has(id);
  }

  /** After an error, which may have come before the thread stored the model, it is sent again. */
  doubt(id: string): void {
    this.#doubtful.add(id);
  }

  order(source: ModelSource): ModelOrder {
    const { id, size } = source;
    const sizes = this.#sizes;
    const json = this.has(id) ? undefined : source.json;
    this.#doubtful.delete(id);
    sizes.delete(id);
    let total = size;
    for (const other of sizes.values()) total += other;
    const forget: string[] = [];
    for (const [oldest, itsSize] of sizes) {
      if (sizes.size < MOST_MODELS && total <= LARGEST_TOTAL_SIZE) break;
      forget.push(oldest);
      sizes.delete(oldest);
      this.#doubtful.delete(oldest);
      total -= itsSize;
    }
    sizes.set(id, size);
    return { ...source, json, forget };
  }
}
