import { Formulation } from './formulation.js';

export class Model {
  /** @internal */
  formulation = new Formulation();
}
