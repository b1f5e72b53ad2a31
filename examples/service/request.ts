/** Reading and checking a request's body. */
import type { IncomingMessage } from 'node:http';
import type { State } from '../mpc/oscillator.js';

export const MAX_BODY_BYTES = 1024;
/** Beyond this the oscillator is too stiff for the plan's steps. */
const LARGEST_COORDINATE = 4;
const FIELDS = ['position', 'velocity'] as const;

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export async function readState(request: IncomingMessage): Promise<State> {
  const body = parseObject(await readBody(request));
  const unknown = Object.keys(body).find((key) => !FIELDS.some((field) => field === key));
  if (unknown !== undefined) throw new HttpError(400, `Unknown field "${unknown}"; give ${FIELDS.join(' and ')}.`);
  const [position, velocity] = FIELDS.map((field) => {
    const value = body[field];
    if (typeof value === 'number' && Math.abs(value) <= LARGEST_COORDINATE) return value;
    throw new HttpError(400, `"${field}" must be a number from -${LARGEST_COORDINATE} to ${LARGEST_COORDINATE}.`);
  });
  return { position, velocity };
}

async function readBody(request: IncomingMessage): Promise<string> {
  const tooLarge = (): HttpError => new HttpError(413, `The body may have at most ${MAX_BODY_BYTES} bytes.`);
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
  const chunks: Buffer[] = [];
  let bytes = 0;
  // The connection must outlive a refusal, or the client would never read it.
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > MAX_BODY_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function parseObject(text: string): Record<string, unknown> {
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    throw new HttpError(400, 'The body is not JSON in UTF-8.');
  }
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body as Record<string, unknown>;
  throw new HttpError(400, 'The body must be an object, such as {"position": -2, "velocity": 4}.');
}
