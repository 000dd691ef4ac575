// What the scripts share: the package's root, and running other programs.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(dirname(dirname(fileURLToPath(import.meta.url))));
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

export function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Runs a program in view of the user, and says whether it succeeded. */
export function succeeds(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  return status === 0;
}

/** Runs a program in view of the user, and ends this script if it fails. */
export function run(command, args, options) {
  if (!succeeds(command, args, options)) process.exit(1);
}

export function npmSucceeds(args, options) {
  const script = process.env.npm_execpath;
  if (script?.endsWith('npm-cli.js')) return succeeds(process.execPath, [script, ...args], options);
  return succeeds('npm', args, { shell: process.platform === 'win32', ...options });
}

/** What a program prints, or undefined if it is missing or fails. */
export function outputOf(command, args, options = {}) {
  const { status, stdout } = spawnSync(command, args, { encoding: 'utf8', ...options });
  return status === 0 ? stdout : undefined;
}
