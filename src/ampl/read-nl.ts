import { Model } from '../model/model.js';
import type { Names } from '../model/names.js';
import { decodeText } from '../text/decode.js';
import { type Header, openNl } from './header.js';
import { SegmentReader } from './segments.js';

/** The contents of the files that AMPL and Pyomo write beside a .nl file, with one name on each line. */
export interface NlNames {
  /** The .row file: the constraints, then the objectives. */
  row?: Uint8Array | string;
  /** The .col file: the variables. */
  col?: Uint8Array | string;
}

/** Reads the contents of a .nl file, text or binary. A fault in the file throws a `SyntaxError` that tells its place. */
export function readNl(contents: Uint8Array | string, names: NlNames = {}): Model {
  return readNlWithHeader(contents, names).model;
}

/** @internal */
export function readNlWithHeader(contents: Uint8Array | string, names: NlNames): { model: Model; header: Header } {
  const { header, scanner } = openNl(contents);
  const model = new Model();
  const formulation = (model.formulation = new SegmentReader(header, scanner).read());
  if (names.col !== undefined) readNames(names.col, 'The .col file', header.variables, 0, formulation.variableNames);
  if (names.row !== undefined)
    readNames(names.row, 'The .row file', header.rows, header.objectives, formulation.rowNames);
  return { model, header };
}

function readNames(contents: Uint8Array | string, source: string, count: number, spare: number, names: Names): void {
  const lines = decodeText(contents, source)
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '');
  if (lines.length < count || lines.length > count + spare) {
    throw new SyntaxError(`${source} has ${lines.length} names where the .nl file needs ${count + spare}.`);
  }
  lines.slice(0, count).forEach((name, first) => {
    if (names.has(name)) throw new SyntaxError(`${source} has the name ${JSON.stringify(name)} twice.`);
    names.add({ name, first, length: null });
  });
}
