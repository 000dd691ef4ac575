// SVG to PNG by resvg's WebAssembly build, with a font of its own, so that it works the same on any machine.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';

const FONTS = ['400Regular', '400Regular_Italic', '700Bold'].map(
  (face) => `@expo-google-fonts/arimo/${face}/Arimo_${face}.ttf`,
);

// A large picture takes seconds, and WebAssembly never gives memory back, so each gets a thread of its own.
const RENDERER = `
  import('node:worker_threads').then(async ({ parentPort, workerData: { library, wasm, svg, options } }) => {
    const { initWasm, Resvg } = (await import('node:module')).createRequire(library)(library);
    await initWasm(wasm);
    parentPort.postMessage(new Resvg(svg, options).render().asPng());
  });`;

// TypeScript declares this only together with the browser's DOM.
declare const WebAssembly: { compile(bytes: Uint8Array): Promise<unknown> };

const read = (name: string) => readFile(require.resolve(name));
let compiled: Promise<unknown> | undefined;

export async function renderPng(
  svg: string,
  scale: number,
  extraFonts: readonly Uint8Array[],
  signal?: AbortSignal,
): Promise<Uint8Array> {
  compiled ??= read('@resvg/resvg-wasm/index_bg.wasm').then((bytes) => WebAssembly.compile(bytes));
  const [wasm, fonts] = await Promise.all([compiled, Promise.all(FONTS.map(read))]);
  const options = {
    fitTo: { mode: 'zoom', value: scale },
    background: '#fff',
    font: { fontBuffers: [...fonts, ...extraFonts], defaultFontFamily: 'Arimo' },
  };
  const workerData = { library: require.resolve('@resvg/resvg-wasm'), wasm, svg, options };
  const worker = new Worker(RENDERER, { eval: true, workerData, execArgv: [] });
  try {
    const [png] = (await once(worker, 'message', { signal })) as [Uint8Array];
    return png;
  } finally {
    await worker.terminate();
  }
}
