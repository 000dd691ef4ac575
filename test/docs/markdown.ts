// The manual's pages, and the parts of them that the tests look at.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(__dirname, '../..');

export const PAGES = [
  'README.md',
  'examples/mite/README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const FENCE = /^ *```(\w*)(?: title="(.+?)")?[^\n]*\n(.*?)^ *```$/gms;

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8').replaceAll('\r\n', '\n');

export function blocksOf(text) {
  return Array.from(text.matchAll(FENCE), ([, language, title, code]) => ({ language, title, code }));
}

export function linksOf(text) {
  const prose = text.replace(FENCE, '').replace(/`[^`\n]*`/g, '');
  return Array.from(prose.matchAll(/\]\(([^)\s]+)\)/g), ([, target]) => target);
}

/** As GitHub makes them. */
export function anchorsOf(text) {
  return Array.from(text.replace(FENCE, '').matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}
