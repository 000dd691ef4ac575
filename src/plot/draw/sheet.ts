// A page on which Observable Plot's panels and free text are placed. It grows to hold whatever is put on it.
import type * as Plot from '@observablehq/plot' with { 'resolution-mode': 'import' };
import { DOMImplementation, type Element, XMLSerializer } from '@xmldom/xmldom';
import { FONT_FAMILY, FONT_SIZE, INK } from './style';
import { shortened, textWidth } from './text';

export type PlotLibrary = typeof Plot;
export type Marks = Plot.Markish[];
export type ColourScale = Plot.ScaleOptions & { readonly domain: readonly number[] };

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface TextStyle {
  readonly size?: number;
  readonly anchor?: 'start' | 'middle' | 'end';
  readonly colour?: string;
  readonly bold?: boolean;
  readonly italic?: boolean;
  /** Degrees anticlockwise. */
  readonly angle?: number;
  /** Longer text is shortened, and shown in full as a tooltip. */
  readonly maxWidth?: number;
  /** A white outline, for text that lies over marks. */
  readonly halo?: boolean;
}

export interface Drawing {
  readonly svg: string;
  readonly width: number;
  readonly height: number;
}

type Attributes = Readonly<Record<string, string | number | undefined>>;

const SVG = 'http://www.w3.org/2000/svg';
const PADDING = 10;
const BOLD_WIDENING = 1.08;
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
/** Coordinates within these attributes, which never hold users' text. */
const GEOMETRY = new Set('d transform x y x1 x2 y1 y2 cx cy r width height'.split(' '));

export class Sheet {
  private readonly document = new DOMImplementation().createDocument(SVG, 'svg');
  private readonly content = this.element('g', {});
  private bounds = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };

  private constructor(readonly plot: PlotLibrary) {}

  static async open(): Promise<Sheet> {
    return new Sheet(await import('@observablehq/plot'));
  }

  /** What has been drawn so far. */
  get extent(): Box {
    const { left, top, right, bottom } = this.bounds;
    return { x: left, y: top, width: right - left, height: bottom - top };
  }

  /** Plots marks so that the scales' domains span the box exactly. */
  panel(box: Box, x: Plot.ScaleOptions, y: Plot.ScaleOptions, marks: Marks): void {
    const options = {
      document: this.document,
      width: box.width,
      height: box.height,
      margin: 0,
      axis: null,
      color: { type: 'identity' },
      r: { type: 'identity' },
      x: { type: 'linear', ...x },
      y: { type: 'linear', ...y },
      marks,
    };
    // Plot is typed for a browser's DOM, of which it uses only what xmldom has.
    const svg = (this.plot.plot as (options: unknown) => unknown)(options) as Element;
    const group = this.element('g', { transform: `translate(${box.x},${box.y})`, 'text-anchor': 'middle' });
    for (const child of [...svg.childNodes]) if (child.nodeName !== 'style') group.appendChild(child);
    this.content.appendChild(group);
    this.include(box);
  }

  colours(scale: ColourScale): (value: number) => string {
    const colour = this.plot.scale({ color: scale });
    return (value) => String(colour.apply(value));
  }

  /** `y` is the middle of the line. Gives the width of the text. */
  text(x: number, y: number, full: string, style: TextStyle = {}): number {
    const { size = FONT_SIZE, anchor = 'start', angle = 0, maxWidth = Infinity } = style;
    const measure = size * (style.bold ? BOLD_WIDENING : 1);
    const text = shortened(full, maxWidth, measure);
    const attributes = {
      transform: `translate(${x},${y})${angle ? ` rotate(${-angle})` : ''}`,
      y: size * 0.34,
      'font-size': size === FONT_SIZE ? undefined : size,
      'text-anchor': anchor === 'start' ? undefined : anchor,
      'font-weight': style.bold ? 'bold' : undefined,
      'font-style': style.italic ? 'italic' : undefined,
      fill: style.colour,
    };
    if (style.halo) {
      const outline = { fill: '#fff', stroke: '#fff', 'stroke-width': 3, 'stroke-linejoin': 'round' };
      this.content.appendChild(
        this.element('text', { ...attributes, ...outline, 'aria-hidden': 'true' }, text),
      );
    }
    const element = this.element('text', attributes, text);
    if (text !== full) element.appendChild(this.element('title', {}, full));
    this.content.appendChild(element);

    const width = textWidth(text, measure);
    const start = -width * { start: 0, middle: 0.5, end: 1 }[anchor];
    const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
    for (const along of [start, start + width]) {
      this.include({
        x: x + along * cos - size / 2,
        y: y - along * sin - size / 2,
        width: size,
        height: size,
      });
    }
    return width;
  }

  rectangle(box: Box, attributes: Attributes): void {
    this.content.appendChild(this.element('rect', { ...box, ...attributes }));
    this.include(box);
  }

  /** `matrix` takes the unit square to the image's place, which must lie within what else is drawn. */
  image(png: Buffer, matrix: readonly number[]): void {
    const place = { width: 1, height: 1, preserveAspectRatio: 'none', transform: `matrix(${matrix.join()})` };
    const sharp = { 'image-rendering': 'optimizeSpeed', style: 'image-rendering:pixelated' };
    const href = `data:image/png;base64,${png.toString('base64')}`;
    this.content.appendChild(this.element('image', { ...place, ...sharp, href }));
  }

  /** The path must lie within what else is drawn. */
  path(d: string, attributes: Attributes): void {
    this.content.appendChild(this.element('path', { d, ...attributes }));
  }

  include({ x, y, width, height }: Box): void {
    const { left, top, right, bottom } = this.bounds;
    this.bounds = {
      left: Math.min(left, x),
      top: Math.min(top, y),
      right: Math.max(right, x + width),
      bottom: Math.max(bottom, y + height),
    };
  }

  /** `name` is what a screen reader says; a `heading` is drawn above everything. */
  finish(name: string, heading?: string): Drawing {
    if (heading) {
      const { x, y, width } = this.extent;
      const size = Math.max(14, Math.round(width / 70));
      this.text(x + size / 2, y - size - 4, heading, { size, bold: true, maxWidth: Math.max(width, 600) });
    }
    const { extent } = this;
    const [width, height] = [extent.width, extent.height].map((size) => Math.ceil(size) + 2 * PADDING);
    const svg = this.element('svg', {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'aria-label': name,
      'font-family': FONT_FAMILY,
      'font-size': FONT_SIZE,
      // Where none of those fonts is installed, this scales the stand-in to about their width.
      style: 'font-size-adjust:ch-width 0.556',
      fill: INK,
      color: INK,
    });
    svg.appendChild(this.element('rect', { width, height, fill: '#fff' }));
    const shift = [extent.x, extent.y].map((start) => PADDING - Math.floor(start));
    this.content.setAttribute('transform', `translate(${shift.join()})`);
    svg.appendChild(this.content);
    roundGeometry(svg);
    return { svg: new XMLSerializer().serializeToString(svg).replace(NOT_XML, '\ufffd'), width, height };
  }

  private element(name: string, attributes: Attributes, text?: string): Element {
    const element = this.document.createElementNS(SVG, name);
    for (const [key, value] of Object.entries(attributes)) {
      if (value !== undefined) element.setAttribute(key, String(value));
    }
    if (text !== undefined) element.appendChild(this.document.createTextNode(text));
    return element;
  }
}

/** Digits below a hundredth of a pixel would be most of the file. */
function roundGeometry(svg: Element): void {
  for (const element of svg.getElementsByTagName('*')) {
    for (const { name, value } of [...element.attributes]) {
      if (!GEOMETRY.has(name)) continue;
      const rounded = value.replace(/\d+\.\d{3,}(e-\d+)?/g, (digits) =>
        String(Number(Number(digits).toFixed(2))),
      );
      if (rounded !== value) element.setAttribute(name, rounded);
    }
  }
}
