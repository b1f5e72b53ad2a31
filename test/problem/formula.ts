/** A small symbolic differentiator that shares nothing with src/, so that test problems can be written as text. */
export type Formula = number | { variable: number } | { op: string; a: Formula; b: Formula };

const OPERATIONS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
  ln: Math.log,
  exp: Math.exp,
  sin: Math.sin,
  cos: Math.cos,
};

function apply(op: string, a: Formula, b: Formula = 0): Formula {
  if (typeof a === 'number' && typeof b === 'number') return OPERATIONS[op](a, b);
  if ((op === '*' && (a === 0 || b === 0)) || (op === '/' && a === 0)) return 0;
  if (op === '^' && b === 0) return 1;
  if ((op === '+' && a === 0) || (op === '*' && a === 1)) return b;
  if (('+-'.includes(op) && b === 0) || ('*^'.includes(op) && b === 1)) return a;
  return { op, a, b };
}

/** Variables are x, y, z, w, or x0, x1, … Exponents are constants. */
export function parse(text: string): Formula {
  const tokens = text.match(/\d*\.?\d+(e[+-]?\d+)?|[a-z]+\d*|\S/g)!;
  let next = 0;
  const chain = (ops: string, operand: () => Formula) => (): Formula => {
    let left = operand();
    while (ops.includes(tokens[next])) left = apply(tokens[next++], left, operand());
    return left;
  };
  const atom = (): Formula => {
    const token = tokens[next++];
    if (token === '(') return [sum(), next++][0];
    if (token in OPERATIONS) return apply(token, atom());
    if (/^[\d.]/.test(token)) return Number(token);
    return { variable: token.length > 1 ? Number(token.slice(1)) : 'xyzw'.indexOf(token) };
  };
  const power = chain('^', atom);
  const signed = (): Formula => (tokens[next] === '-' ? apply(tokens[next++], 0, signed()) : power());
  const sum = chain('+-', chain('*/', signed));
  const formula = sum();
  if (next !== tokens.length) throw new SyntaxError(text);
  return formula;
}

export function derivative(formula: Formula, index: number): Formula {
  if (typeof formula === 'number') return 0;
  if ('variable' in formula) return formula.variable === index ? 1 : 0;
  const { op, a, b } = formula;
  const [da, db] = [derivative(a, index), derivative(b, index)];
  if (op === '+' || op === '-') return apply(op, da, db);
  if (op === '*') return apply('+', apply('*', da, b), apply('*', a, db));
  if (op === '/') return apply('/', apply('-', da, apply('*', formula, db)), b);
  if (op === '^') return apply('*', apply('*', b, apply('^', a, apply('-', b, 1))), da);
  if (op === 'ln') return apply('/', da, a);
  if (op === 'exp') return apply('*', formula, da);
  return apply('*', op === 'sin' ? apply('cos', a) : apply('-', 0, apply('sin', a)), da);
}

export function evaluate(formula: Formula, x: ArrayLike<number>): number {
  if (typeof formula === 'number') return formula;
  if ('variable' in formula) return x[formula.variable];
  return OPERATIONS[formula.op](evaluate(formula.a, x), evaluate(formula.b, x));
}
