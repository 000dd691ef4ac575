import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { join } from 'node:path';
import { LEVELS, loadAddon } from '../../native/addon';
import { InputError } from '../../support/errors';
import type { Command } from '../command';
import { note } from '../output';

const PACKAGE_FOLDER = join(__dirname, '..', '..', '..');

function checkLevels(levels: string, source: string): string {
  if (['host', 'all'].includes(levels) || levels.split(',').every((level) => LEVELS.includes(level))) {
    return levels;
  }
  throw new InputError(
    `${source} must be host, all, or some of ${LEVELS.join(', ')} with commas between them, but is "${levels}".`,
  );
}

function checkWritable(): void {
  try {
    accessSync(PACKAGE_FOLDER, constants.W_OK);
  } catch {
    throw new InputError(
      `The binary is built inside ${PACKAGE_FOLDER}, where you may not write. Run this command as the user ` +
        'who installed Sympatry, or install it in a project of your own.',
    );
  }
}

export const command: Command = {
  summary: "Compile Sympatry's core from source, where no prebuilt binary runs",
  description:
    'It needs GCC 11 or Clang 14, or later, and takes a few minutes. The environment variable CXX chooses the ' +
    'compiler. The other tools of the build are fetched if they are missing.',
  positionals: [],
  options: {
    levels: {
      value: 'LEVELS',
      help: 'the instruction sets: host (the default), all, or a list such as baseline,avx2',
    },
  },
  examples: ['sympatry build', 'sympatry build --levels all'],
  run(given) {
    const levels = given.has('levels')
      ? checkLevels(given.required('levels'), '--levels')
      : checkLevels(process.env.SYMPATRY_LEVELS || 'host', 'The environment variable SYMPATRY_LEVELS');
    checkWritable();
    const script = join(PACKAGE_FOLDER, 'scripts', 'build-native.mjs');
    // The build's progress is no result, so it goes to stderr.
    const { status } = spawnSync(process.execPath, [script, '--levels', levels], { stdio: ['ignore', 2, 2] });
    if (status !== 0) throw new Error('The build failed, for the reason above.');
    note(`Built. Sympatry now loads ${loadAddon().path}`);
    return Promise.resolve();
  },
};
