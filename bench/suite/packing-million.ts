/** The book's largest packing. It takes minutes. */
import { target } from '../support/report.js';
import { auglag } from '../support/solvers.js';

console.log('1,000,000 spheres in a ball of radius 150');
target('MB', auglag(['spheres', 1e6, 150]).megabytes, 2000);
