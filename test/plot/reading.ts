// Reads pictures back.
import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';

export const AWKWARD = '<b>&"';

/** Throws unless the SVG is well-formed XML. */
export const parsed = (svg) =>
  new DOMParser({ onError: onErrorStopParsing }).parseFromString(svg, 'image/svg+xml');

export const elements = (svg, name) => [...parsed(svg).getElementsByTagName(name)];

/** What is visible, without tooltips and halos. */
export const texts = (svg) =>
  elements(svg, 'text')
    .filter((text) => !text.hasAttribute('aria-hidden'))
    .map((text) => text.firstChild?.nodeValue ?? '');

/** Those of the names that are drawn, in the order of their first appearance. */
export const inOrder = (svg, names) => [...new Set(texts(svg).filter((text) => names.includes(text)))];

export const pngSize = (bytes) => [16, 20].map((at) => Buffer.from(bytes).readUInt32BE(at));
