/** An HTTP service that plans controls for the van der Pol oscillator. One model serves all requests. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ServiceError, SolverPool } from 'auglag';
import { planner } from '../mpc/oscillator.js';
import { HttpError, readState } from './request.js';

export interface ServiceOptions {
  /** 0 takes any free port. */
  port: number;
  steps: number;
  workers: number;
  maxQueue: number;
  timeLimit: number;
}

export interface Service {
  readonly url: string;
  /** Answers the requests that were accepted, and then ends. */
  close(): Promise<void>;
}

/** How long slow clients may hold up the end, once every solve has finished. */
const LINGER_MS = 2000;

export async function startService({ port, steps, workers, maxQueue, timeLimit }: ServiceOptions): Promise<Service> {
  const pool = new SolverPool({ workers, maxQueue });
  const { model, position, velocity, controls } = planner(steps, { position: 0, velocity: 0 });

  async function answer(request: IncomingMessage, signal: AbortSignal): Promise<object> {
    const route = `${request.method} ${request.url}`;
    if (route === 'GET /health') return { pending: pool.pending };
    if (route !== 'POST /plan') throw new HttpError(404, 'There are POST /plan and GET /health.');
    const state = await readState(request);
    // The pool copies the parameters when it is called, so the next request may set them while this one waits.
    position.value = state.position;
    velocity.value = state.velocity;
    const result = await pool.solve(model, { signal, timeLimit });
    if (result.status !== 'solved') throw new HttpError(result.status === 'time-limit' ? 503 : 422, result.message);
    return { cost: result.objective, controls: result.value(controls) };
  }

  function send(response: ServerResponse, status: number, body: object): void {
    if (status === 503) response.setHeader('retry-after', 1);
    if (status === 413 || !server.listening) response.setHeader('connection', 'close');
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }

  const server = createServer((request, response) => {
    const clientLeft = new AbortController();
    response.on('close', () => clientLeft.abort());
    answer(request, clientLeft.signal).then(
      (body) => send(response, 200, body),
      (error: Error) => {
        if (clientLeft.signal.aborted) return;
        const status = statusOf(error);
        if (status === 500) console.error(error);
        send(response, status, { error: status === 500 ? 'The solver failed.' : error.message });
      },
    );
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      await pool.close();
      const linger = setTimeout(() => server.closeAllConnections(), LINGER_MS);
      await closed;
      clearTimeout(linger);
    },
  };
}

function statusOf(error: Error): number {
  if (error instanceof HttpError) return error.status;
  return error instanceof ServiceError && (error.code === 'queue-full' || error.code === 'closed') ? 503 : 500;
}
