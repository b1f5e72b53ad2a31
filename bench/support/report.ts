export interface Run {
  readonly status: string;
  readonly seconds: number;
  readonly objective?: number;
  readonly steps?: number;
  readonly cpuSeconds?: number;
  /** The peak of the whole process. */
  readonly megabytes?: number;
  /** Of spheres: the deepest that an independent check finds. */
  readonly overlap?: number;
}

export function median(runs: Run[]): Run {
  return runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

/** Prints the run, and hands it back. */
export function show(solver: string, run: Run): Run {
  const { status, seconds, objective, steps, cpuSeconds, megabytes, overlap } = run;
  const details = [
    status,
    objective !== undefined && `f = ${objective.toPrecision(9)}`,
    steps !== undefined && `${steps} steps`,
    cpuSeconds !== undefined && `${cpuSeconds.toPrecision(3)} s of CPU`,
    megabytes !== undefined && `${megabytes.toFixed(0)} MB`,
    overlap !== undefined && `overlap ${overlap.toExponential(1)}`,
  ];
  console.log(`  ${solver.padEnd(8)}${seconds.toPrecision(3).padStart(8)} s  ${details.filter(Boolean).join(', ')}`);
  return run;
}

/** Nothing is printed for a figure that lacks its peer. */
export function target(name: string, value: number | undefined, most: number): void {
  if (value === undefined) return;
  console.log(
    `  ${name}: ${+value.toPrecision(3)} (target ${+most.toPrecision(3)}: ${value <= most ? 'met' : 'MISSED'})`,
  );
}

export function timeRatio(run: Run, reference: Run | undefined): number | undefined {
  return reference && run.seconds / reference.seconds;
}
