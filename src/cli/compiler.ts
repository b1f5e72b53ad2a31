/**
 * On a problem that takes under a second, V8's optimising compiler uses about half of the process's time. These flags
 * make it do less, for code that runs as fast. They cost a few milliseconds to set, so a tiny problem goes without.
 */
const FLAGS = [
  '--max-inlined-bytecode-size=120',
  '--max-inlined-bytecode-size-cumulative=250',
  '--no-turbo-loop-peeling',
  '--no-parallel-scavenge',
];
/** The V8 of Node 20, on which they were measured. Later ones have a quick compiler of their own. */
const MEASURED_V8 = '11.';
const WORTHWHILE_BYTES = 20_000;
const WORTHWHILE_SECONDS = 0.03;

let isSettled = !process.versions.v8.startsWith(MEASURED_V8);

/** Sets the flags once a file's size, or the time spent so far, shows that there is work enough. */
export function tuneCompiler({ bytes = 0, seconds = 0 }: { bytes?: number; seconds?: number }): void {
  if (isSettled || (bytes < WORTHWHILE_BYTES && seconds < WORTHWHILE_SECONDS)) return;
  isSettled = true;
  process.getBuiltinModule('node:v8').setFlagsFromString(FLAGS.join(' '));
}
