// Takes a fresh checkout to a built one.
//
//   node scripts/setup.mjs [PURPOSE ...]     also installs the system packages for those purposes
import { buildAddon, buildJavaScript, installNpmPackages } from './build.mjs';
import { script } from './steps.mjs';
import { installSystemPackages } from './system-packages.mjs';

script('Set-up', (purposes) => {
  installSystemPackages(['build', 'blas', ...purposes]);
  installNpmPackages();
  buildAddon();
  buildJavaScript();
});
