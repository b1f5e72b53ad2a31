import { accessSync, constants, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { messageOf } from '../text/message-of.js';

/** Fails before the run, not after it, if a file cannot be written or would replace one of `others`. */
export function checkWritable(file: string, role: string, others: readonly (string | undefined)[]): void {
  if (others.some((other) => other && resolve(other) === resolve(file))) {
    throw new RangeError(`The ${role} ${file} would overwrite another file of this run`);
  }
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new Error('it is a directory');
    accessSync(stats ? file : dirname(file), constants.W_OK);
  } catch (cause) {
    throw new RangeError(`Cannot write the ${role} ${file}: ${messageOf(cause)}`, { cause });
  }
}
