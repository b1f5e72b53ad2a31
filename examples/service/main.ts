import { availableParallelism } from 'node:os';
import { flag, InputError, runExample } from '../support/command.js';
import { startService } from './server.js';

const FLAGS = {
  port: flag.count(0, 'the port on 127.0.0.1; 0 takes a free one', 0, 65_535),
  steps: flag.count(100, 'steps in each plan', 50, 100_000),
  workers: flag.count(availableParallelism(), 'solver threads', 1, 1024),
  queue: flag.count(100, 'requests that may wait before the answer is 503', 0),
  seconds: flag.positive(10, 'the time limit of a request'),
};

await runExample('An HTTP service that solves a control problem for each request.', FLAGS, async (flags) => {
  const { port, steps, workers, queue: maxQueue, seconds: timeLimit } = flags;
  const service = await startService({ port, steps, workers, maxQueue, timeLimit }).catch(
    (error: NodeJS.ErrnoException) => {
      throw error.syscall === 'listen' ? new InputError(`Cannot listen on port ${port}: ${error.code}.`) : error;
    },
  );
  await new Promise((resolve) => {
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
    console.log(`Listening. Try:\n  curl ${service.url}/plan -d '{"position": -2, "velocity": 4}'`);
  });
  await service.close();
  console.log('Stopped.');
});
