// Reads a file as text, piece by piece, in whatever encoding it was saved.
import { isAscii } from 'node:buffer';
import { open, stat } from 'node:fs/promises';
import { TextDecoder } from 'node:util';
import { InputError } from '../support/errors';
import { formatMebibytes } from '../work/limits';
import { quote } from './quote';

const CHUNK_BYTES = 1 << 16;
const FILE_FAULTS = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'there is no such file'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission is denied'],
  ['EPERM', 'permission is denied'],
  ['EBUSY', 'another program has locked it'],
  ['ELOOP', 'its links form a loop'],
  ['ENAMETOOLONG', 'the name is too long to be a path'],
  ['ERR_INVALID_ARG_VALUE', 'that is not a valid path'],
]);

export function explainFileFault(path: string, error: unknown): unknown {
  const cause = FILE_FAULTS.get((error as NodeJS.ErrnoException).code ?? '');
  return cause ? new InputError(`Cannot read ${path.slice(0, 500)}: ${cause}.`) : error;
}

export interface FileOptions {
  readonly mostBytes: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

/** The bytes of a file or pipe. Every chunk but the last is full, so the first can tell the format. */
export async function* readChunks(path: string, options: FileOptions): AsyncGenerator<Buffer, void> {
  const checkSize = (bytes: number): void => {
    if (bytes <= options.mostBytes) return;
    throw new InputError(`${path} is larger than the limit of ${formatMebibytes(options.mostBytes)}.`);
  };
  let file;
  try {
    const { size } = await stat(path);
    checkSize(size);
    file = await open(path);
    for (let total = 0, filled = CHUNK_BYTES; filled === CHUNK_BYTES;) {
      options.signal?.throwIfAborted();
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      for (filled = 0; filled < CHUNK_BYTES;) {
        const { bytesRead } = await file.read(chunk, filled, CHUNK_BYTES - filled, null);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      checkSize((total += filled));
      if (size > 0) options.onProgress?.(Math.min(1, total / size));
      yield chunk.subarray(0, filled);
    }
  } catch (error) {
    throw explainFileFault(path, error);
  } finally {
    await file?.close();
  }
}

/** What a byte-order mark declares, or what the zero bytes of unmarked UTF-16 give away. */
function markedEncoding(start: Buffer, path: string): string | undefined {
  const mark = start.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') {
    throw new InputError(`${path} is in UTF-32, which cannot be read. Save it as UTF-8.`);
  }
  if (mark.startsWith('efbbbf')) return 'utf-8';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  const zeros = [0, 0];
  const sample = start.subarray(0, 1024);
  sample.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (Math.abs(zeros[0] - zeros[1]) <= sample.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function createDecoder(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding.replace(/^(?:cp|windows)-?(?=125\d$)/i, 'windows-'), { fatal: true });
  } catch {
    throw new InputError(
      `The encoding ${quote(encoding)} is unknown. Try "utf-8", "windows-1252", "windows-1250" or "shift_jis".`,
    );
  }
}

function tryDecode(decoder: TextDecoder, bytes: Buffer | undefined): string | undefined {
  try {
    // Besides joining chunks, `stream` keeps some releases of Node from reading Windows-1252 as Latin-1.
    return bytes ? decoder.decode(bytes, { stream: true }) : decoder.decode();
  } catch {
    return undefined;
  }
}

/** Decodes as marked, or as told, or else as UTF-8 unless the first bytes outside ASCII rule that out. */
class FileDecoder {
  private decoder?: TextDecoder;
  private undecided: Buffer = Buffer.alloc(0);
  private line = 1;

  constructor(
    private readonly path: string,
    encoding: string | undefined,
    private readonly notes: string[],
  ) {
    if (encoding !== undefined) this.decoder = createDecoder(encoding);
  }

  /** Call with no chunk at the end. */
  decode(chunk?: Buffer): string {
    const text = this.decoder ? tryDecode(this.decoder, chunk) : this.decide(chunk);
    if (text === undefined) throw this.invalid(chunk);
    if (text.includes('\0')) {
      throw new InputError(`${this.path} is not a text file: it holds zero bytes. Save it as UTF-8 text.`);
    }
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.line++;
    return text;
  }

  private decide(chunk?: Buffer): string | undefined {
    const bytes = chunk ? Buffer.concat([this.undecided, chunk]) : this.undecided;
    if (isAscii(bytes)) return bytes.toString('latin1');
    const utf8 = createDecoder('utf-8');
    const text = tryDecode(utf8, bytes);
    if (text !== undefined && /[^\0-\x7f]/.test(text)) {
      this.decoder = utf8;
      return text;
    }
    if (text !== undefined && chunk) {
      // The chunk ends inside the first character outside ASCII.
      this.undecided = bytes.subarray(text.length);
      return text;
    }
    if (/[a-z]\xc3[\xa0-\xbf]/.test(bytes.toString('latin1'))) {
      // Partly sound UTF-8, which any code page would garble.
      this.decoder = utf8;
      return undefined;
    }
    this.decoder = createDecoder('windows-1252');
    const western = tryDecode(this.decoder, bytes);
    // Western words have accents one or two at a time, and no control characters.
    if (/[^\0-\x7f\xa0]{4}|[\x80-\x9f]/.test(western ?? '')) {
      throw new InputError(
        `${this.path} is neither UTF-8 nor Western European text. Save it as UTF-8, or set the option "encoding", ` +
          'say to "windows-1250", "windows-1251", "gbk" or "shift_jis".',
      );
    }
    const example = /\w{0,20}[^\0-\x7f][\p{L}\w]{0,20}/u.exec(western ?? '')?.[0] ?? '';
    this.notes.push(
      `${this.path} is not UTF-8, so it was read as Windows-1252 (Western European). ` +
        `If ${quote(example)} looks wrong, set the option "encoding", say to "windows-1250".`,
    );
    return western;
  }

  private invalid(chunk?: Buffer): InputError {
    const encoding = this.decoder?.encoding ?? 'utf-8';
    const before = new TextDecoder(encoding).decode(chunk).split('\ufffd', 1)[0];
    return new InputError(
      `${this.path} is not valid ${encoding.toUpperCase()} near line ${this.line + before.split('\n').length - 1}. ` +
        'Save it again as UTF-8, or set the option "encoding".',
    );
  }
}

/** Text without its byte-order mark. A guess at the encoding is added to `notes`. */
export async function* decodeChunks(
  chunks: AsyncIterable<Buffer>,
  path: string,
  encoding: string | undefined,
  notes: string[],
): AsyncGenerator<string, void> {
  let decoder: FileDecoder | undefined;
  for await (const chunk of chunks) {
    decoder ??= new FileDecoder(path, markedEncoding(chunk, path) ?? encoding, notes);
    yield decoder.decode(chunk);
  }
  if (decoder) yield decoder.decode();
}
