export { type QueueOptions, SolverQueue } from './queue.js';
export { type QueueWorker, startWorker, type WorkerOptions } from './worker.js';
