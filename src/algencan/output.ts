import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { AlgencanParameters } from './parameters.js';

/** Sends lines to the screen, and a copy to the output file as they come. */
export class Output {
  private readonly screen: ((line: string) => void) | undefined;
  private readonly descriptor: number | undefined;

  constructor(log: AlgencanParameters['log'] = true, file?: string) {
    this.screen = log === true ? console.log : log || undefined;
    this.descriptor = file ? openSync(file, 'w') : undefined;
  }

  get heard(): boolean {
    return !!this.screen || this.descriptor !== undefined;
  }

  readonly write = (line: string): void => {
    this.screen?.(line);
    if (this.descriptor !== undefined) writeFileSync(this.descriptor, `${line}\n`);
  };

  print(lines: readonly string[]): void {
    for (const line of lines) this.write(line);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }
}
