/** Carries a thrown value to another thread. Cloning an error would drop its name, its `code` and those of its cause. */
import { describe } from '../problem/validate.js';

const ERROR_TYPES = [TypeError, RangeError, SyntaxError, ReferenceError, URIError, EvalError];
/** An error's own fields that are not enumerable. */
const HIDDEN_FIELDS = ['name', 'stack', 'cause', 'errors'];

export type PackedError =
  | { kind: 'value'; value: unknown }
  | { kind: 'list'; items: PackedError[] }
  | { kind: 'error'; type: string | undefined; message: string; fields: [string, PackedError][] };

/** The built-in class of that name, or else `Error`. */
export function errorType(name: string | undefined): ErrorConstructor {
  return ERROR_TYPES.find((type) => type.name === name) ?? Error;
}

export function packError(thrown: unknown): PackedError {
  try {
    return pack(thrown, []);
  } catch {
    return pack(new Error(`A callback threw ${describe(thrown)}.`), []);
  }
}

/** Throws if the value cannot be copied, or is among the `holders` that lead to it. */
function pack(value: unknown, holders: readonly unknown[]): PackedError {
  if (holders.includes(value)) throw new RangeError('An error holds itself.');
  const packPart = (part: unknown): PackedError => pack(part, [...holders, value]);
  if (Array.isArray(value) && value.some((item) => item instanceof Error)) {
    return { kind: 'list', items: value.map(packPart) };
  }
  if (!(value instanceof Error)) return { kind: 'value', value: structuredClone(value) };
  const fields: [string, PackedError][] = [];
  // A class may have `code` as a getter, as DOMException does.
  for (const key of new Set([...HIDDEN_FIELDS, 'code', ...Object.keys(value)])) {
    try {
      if (key in value) fields.push([key, packPart(Reflect.get(value, key))]);
    } catch {
      // A field that cannot be read or copied stays behind.
    }
  }
  const type = ERROR_TYPES.find((candidate) => value instanceof candidate)?.name;
  return { kind: 'error', type, message: structuredClone(value.message), fields };
}

export function unpackError(packed: PackedError): unknown {
  if (packed.kind === 'value') return packed.value;
  if (packed.kind === 'list') return packed.items.map(unpackError);
  const error = new (errorType(packed.type))(packed.message);
  for (const [key, field] of packed.fields) {
    const enumerable = !HIDDEN_FIELDS.includes(key);
    Object.defineProperty(error, key, { value: unpackError(field), enumerable, writable: true, configurable: true });
  }
  return error;
}
