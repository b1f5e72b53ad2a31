// Preloaded into a worker process. It holds a solve in mid-run, at a look at the clock, until the file GATE exists.
const { existsSync, writeSync } = require('node:fs');

if (!require('node:worker_threads').isMainThread) {
  const now = performance.now.bind(performance);
  let looks = 0;
  performance.now = () => {
    if (++looks === 20) {
      writeSync(1, 'Held\n');
      while (!existsSync(process.env.GATE)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
    return now();
  };
}
