/** A bounded mix of good, abandoned and malformed requests, each checked against the answer that it should get. */
import { solve } from 'auglag';
import { planner, type State } from '../examples/mpc/oscillator.js';
import { MAX_BODY_BYTES } from '../examples/service/request.js';

const DISTINCT_STATES = 20;
const LONGEST_PATIENCE_MS = 40;
const MALFORMED = ['{"position":', '[]', '{"position": "1", "velocity": 0}', '{"position": 1e9, "velocity": 0}', ''];

export interface Tally {
  solved: number;
  abandoned: number;
  refused: number;
  /** A line for each request that got anything but its due. */
  wrong: string[];
}

/** Sends `total` requests, `concurrency` at a time, to a service whose plans have `steps` steps. */
export async function sendMixedLoad(url: string, steps: number, total: number, concurrency: number): Promise<Tally> {
  const cases = Array.from({ length: DISTINCT_STATES }, (_, k) => {
    const state: State = { position: 2 * Math.cos(k), velocity: 2 * Math.sin(k) };
    const { model, controls } = planner(steps, state);
    const { objective, value } = solve(model);
    return { body: JSON.stringify(state), answer: JSON.stringify({ cost: objective, controls: value(controls) }) };
  });
  const tally: Tally = { solved: 0, abandoned: 0, refused: 0, wrong: [] };

  async function send(k: number): Promise<void> {
    const [kind, round] = [k % 10, Math.floor(k / 10)];
    const good = cases[(round + kind) % cases.length];
    const [body, status] =
      kind === 0
        ? [MALFORMED[round % MALFORMED.length], 400]
        : kind === 1 && round % 2 === 0
          ? [good.body.padEnd(2 * MAX_BODY_BYTES), 413]
          : [good.body, 200];
    const signal = kind === 2 ? AbortSignal.timeout(round % LONGEST_PATIENCE_MS) : undefined;
    try {
      const response = await fetch(`${url}/plan`, { method: 'POST', body, signal });
      const text = await response.text();
      if (response.status === status && (status !== 200 || text === good.answer)) {
        tally[status === 200 ? 'solved' : 'refused']++;
      } else tally.wrong.push(`request ${k}: ${response.status} ${text}`);
    } catch (error) {
      if (signal?.aborted) tally.abandoned++;
      else tally.wrong.push(`request ${k}: ${String(error)}`);
    }
  }

  let sent = 0;
  await Promise.all(
    Array.from({ length: concurrency }, async () => {
      while (sent < total) await send(sent++);
    }),
  );
  return tally;
}
