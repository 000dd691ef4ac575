// Writes a command's files, and replaces none unasked: the user may have edited them since.
import { existsSync } from 'node:fs';
import { checkWritable, type Content, writeAtomically } from '../output/files';
import { InputError } from '../support/errors';
import type { Arguments, Options } from './command';
import { print } from './output';

export const FORCE_OPTION: Options = {
  force: { help: 'replace files that are already there' },
};

/** Prints each path once its file is written. */
export async function writeNewFiles(files: ReadonlyMap<string, Content>, given: Arguments): Promise<void> {
  for (const path of files.keys()) {
    if (existsSync(path) && !given.has('force')) {
      throw new InputError(`${path} is already there. Choose another --out, or add --force to replace it.`);
    }
    await checkWritable(path);
  }
  for (const [path, content] of files) {
    await writeAtomically(path, content);
    await print(`${path}\n`);
  }
}
