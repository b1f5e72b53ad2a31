/** What formulas cost on the van der Pol control model: beside hand-written callbacks, and as a .nl file beside Ipopt. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Model, solve, writeNl } from 'auglag';
import { build } from '../support/instances.js';
import { median, type Run, show, target, timeRatio } from '../support/report.js';
import { inScratchFolder, ipopt } from '../support/solvers.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const SETUP = { steps: 1e5, cost: 'state' } as const;
const ROUNDS = 5;
type Form = 'control' | 'controlCallbacks';

function buildAndSolve(form: Form): Run {
  const began = performance.now();
  const { status, objective } = solve(build([form, SETUP]));
  return { status, objective, seconds: (performance.now() - began) / 1e3 };
}

function inNewProcess(form: Form): Run {
  return JSON.parse(execFileSync(process.execPath, [...process.execArgv, process.argv[1], form]).toString()) as Run;
}

function throughCommand(): Run {
  return inScratchFolder((folder) => {
    writeFileSync(join(folder, 'model.nl'), writeNl(build(['control', SETUP]) as Model));
    const began = performance.now();
    const message = execFileSync(process.execPath, [COMMAND, 'model', '-AMPL'], { cwd: folder }).toString();
    return { status: /: (\S+);/.exec(message)?.[1] ?? 'failed', seconds: (performance.now() - began) / 1e3 };
  });
}

if (process.argv[2]) {
  console.log(JSON.stringify(buildAndSolve(process.argv[2] as Form)));
} else {
  console.log('Model (13.14) built and solved, N = 100,000');
  const rounds = Array.from({ length: ROUNDS }, () => [inNewProcess('control'), inNewProcess('controlCallbacks')]);
  const formulas = show('formulas', median(rounds.map(([run]) => run)));
  const callbacks = show('by hand', median(rounds.map(([, run]) => run)));
  target('formulas over callbacks', timeRatio(formulas, callbacks), 1.5);

  console.log("As a .nl file: the command's whole process, and Ipopt's solve alone");
  const command = show('auglag', throughCommand());
  target("share of Ipopt's time", timeRatio(command, ipopt(['control', SETUP])), 0.5);
  if ([formulas, callbacks, command].some(({ status }) => status !== 'solved')) process.exitCode = 1;
}
