// HTML in which every value is text unless it is itself Html, so that no name can become markup.

export class Html {
  /** Only for markup that this package wrote. */
  constructor(readonly source: string) {}
}

export type Content = Html | string | number | undefined | false | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (content === undefined || content === false) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

/** Not named `html`, whose templates Prettier would pad with white space. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((source, part, k) => source + sourceOf(values[k - 1]) + part));
}
