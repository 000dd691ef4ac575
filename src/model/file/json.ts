// Reads a JSON file that a person has typed, and says where it goes wrong.

import { InputError } from '../../support/errors';
import { quote } from '../../text';
import { decodeChunks, readChunks } from '../../text/decode';

const LARGEST_BYTES = 64 * 2 ** 20;

function lineAt(text: string, position: number): string {
  return `line ${text.slice(0, position).split('\n').length}`;
}

/** JSON.parse would keep the last of two equal keys in silence. `text` is valid JSON. */
function refuseRepeatedKeys(text: string, path: string): void {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(
    /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g,
  )) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const name = JSON.parse(key) as string;
      if (open.at(-1)?.has(name))
        throw new InputError(`${path}, ${lineAt(text, index)}: ${quote(name)} is given twice. Keep one.`);
      open.at(-1)?.add(name);
    }
  }
}

async function readText(path: string): Promise<string> {
  let text = '';
  for await (const part of decodeChunks(readChunks(path, { mostBytes: LARGEST_BYTES }), path, undefined, []))
    text += part;
  return text;
}

export async function readJsonFile(path: string): Promise<unknown> {
  const text = await readText(path);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)/.exec(message);
    const cause = message.replace(/( in JSON)? at position.*| is not valid JSON$/s, '').replace(/\s+/g, ' ');
    throw new InputError(
      `${path}${position ? `, ${lineAt(text, Number(position[1]))}` : ''}: this is not valid JSON (${cause}). ` +
        'JSON needs double quotes, doubled backslashes, no comments, and no comma after a last entry.',
    );
  }
  refuseRepeatedKeys(text, path);
  return value;
}
