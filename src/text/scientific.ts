/** With an exponent of at least two digits, so that the decimal points line up. */
export function scientific(value: number, decimals = 1): string {
  return value.toExponential(decimals).replace(/(?<=e[+-])\d$/, '0$&');
}
