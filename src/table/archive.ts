// Streams the XML parts of a workbook, within limits however much they unpack to.
import type { Entry, ZipFile } from 'yauzl';
import { InputError } from '../support/errors';
import { isError } from '../support/realms';
import { checkMemory, formatCount, formatMebibytes, LIMITS } from '../work/limits';
import { pause } from '../work/turns';

/** Names come without their namespace prefix. */
export interface XmlHandlers {
  open?(name: string, attributes: Readonly<Record<string, string | undefined>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const SMALL_PART_BYTES = 8 << 20;
const LONGEST_MATCH = 200;
const DEEPEST_XML = 64;
// A spreadsheet's cell holds at most 32,767 characters.
const LONGEST_XML_TEXT = 1 << 20;

// Loaded on first use, and with require(), since Jest has no import() unless it is given a flag.
const yauzl = () => require('yauzl') as typeof import('yauzl');
const saxes = () => require('saxes') as typeof import('saxes');

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export function damaged(path: string, cause: unknown): InputError {
  if (cause instanceof InputError) return cause;
  const detail = (isError(cause) ? cause.message : String(cause)).slice(0, 200).replace(/\.$/, '');
  return new InputError(`${path} is a damaged workbook (${detail}). Save it again, as .xlsx or CSV.`);
}

export class Archive {
  private constructor(
    readonly path: string,
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly signal?: AbortSignal,
  ) {}

  static async open(path: string, signal?: AbortSignal): Promise<Archive> {
    let zip: ZipFile | undefined;
    try {
      zip = await yauzl().openPromise(path, { autoClose: false });
      if (zip.entryCount > LIMITS.workbookParts) {
        throw new InputError(
          `${path} has more than the limit of ${formatCount(LIMITS.workbookParts)} parts.`,
        );
      }
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new Archive(path, zip, entries, signal);
    } catch (error) {
      zip?.close();
      throw damaged(path, error);
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  close(): void {
    this.zip.close();
  }

  /** Parses a part, and yields the share done after each piece of it. */
  async *stream(part: string, handlers: XmlHandlers): AsyncGenerator<number, void> {
    const entry = this.entry(part);
    const { SaxesParser } = saxes();
    const parser = new SaxesParser({ position: false, xmlns: false } as const);
    let depth = 0;
    let sinceTag = 0;
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > DEEPEST_XML) throw new Error(`${part} is nested too deeply`);
      sinceTag = 0;
      handlers.open?.(localName(name), attributes);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      handlers.close?.(localName(name));
    });
    parser.on('text', (text) => handlers.text?.(text));
    parser.on('cdata', (text) => handlers.text?.(text));
    try {
      for await (const [text, fraction] of this.pieces(entry)) {
        if ((sinceTag += text.length) > LONGEST_XML_TEXT)
          throw new Error(`${part} has text too long for any cell`);
        parser.write(text);
        yield fraction;
      }
      parser.close();
    } catch (error) {
      throw this.failure(error);
    }
  }

  async parse(part: string, handlers: XmlHandlers): Promise<void> {
    const pieces = this.stream(part, handlers);
    while (!(await pieces.next()).done);
  }

  /** The first group of each short match in a part. It is far quicker than parsing. */
  async search(part: string, pattern: RegExp): Promise<string[]> {
    const found = new Set<string>();
    let tail = '';
    try {
      for await (const [text] of this.pieces(this.entry(part))) {
        for (const match of (tail + text).matchAll(pattern)) found.add(match[1]);
        tail = (tail + text).slice(-LONGEST_MATCH);
      }
    } catch (error) {
      throw this.failure(error);
    }
    return [...found];
  }

  private async *pieces(entry: Entry): AsyncGenerator<[text: string, fraction: number], void> {
    // The stream fails as soon as it gives more bytes than the entry declares.
    const stream = await this.zip.openReadStreamPromise(entry);
    const decoder = new TextDecoder();
    let bytes = 0;
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      await pause(this.signal);
      checkMemory(this.path);
      yield [decoder.decode(chunk, { stream: true }), (bytes += chunk.length) / entry.uncompressedSize];
    }
  }

  private failure(error: unknown): InputError {
    this.signal?.throwIfAborted();
    return damaged(this.path, error);
  }

  private entry(part: string): Entry {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damaged(this.path, `it lacks ${part}`);
    const { uncompressedSize: size, compressedSize: packed } = entry;
    if (size > LIMITS.workbookBytes || size > Math.max(SMALL_PART_BYTES, LIMITS.workbookRatio * packed)) {
      throw new InputError(
        `${this.path} would unpack to ${formatMebibytes(size)}. The limit is ${formatMebibytes(LIMITS.workbookBytes)}, ` +
          `and ${LIMITS.workbookRatio} times the packed size. Save the sheet as CSV.`,
      );
    }
    return entry;
  }
}
