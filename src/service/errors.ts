import { describe } from '../problem/validate.js';

export type ServiceErrorCode = 'queue-full' | 'closed' | 'worker-failed' | 'too-large' | 'unavailable';

/** A job that was refused or lost. A fault in the job itself is thrown just as `solve` would throw it. */
export class ServiceError extends Error {
  override readonly name = 'ServiceError';
  readonly code: ServiceErrorCode;

  constructor(code: ServiceErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** @internal A thrown value, ready for another thread. Cloning an error alone would drop its name and its `code`. */
export interface PackedError {
  readonly value: unknown;
  readonly properties?: Record<string, unknown>;
}

/** @internal */
export function packError(error: unknown): PackedError {
  if (!(error instanceof Error))
    return { value: isCloneable(error) ? error : new Error(`A callback threw ${describe(error)}.`) };
  const { name, message, stack } = error;
  const properties = Object.entries(error).filter(([, value]) => isCloneable(value));
  return {
    value: isCloneable(error) && structuredClone(error) instanceof Error ? error : new Error(message),
    properties: { ...Object.fromEntries(properties), name, stack },
  };
}

/** @internal */
export function unpackError({ value, properties = {} }: PackedError): unknown {
  for (const [key, property] of Object.entries(properties)) {
    if (Reflect.get(value as Error, key) !== property) Reflect.set(value as Error, key, property);
  }
  return value;
}

/** @internal */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function isCloneable(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}
