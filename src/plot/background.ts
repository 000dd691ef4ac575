// Draws in a worker thread. Even loading the drawing library would stall the event loop, and it cannot pause.
import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { send, startThread, threadFile } from '../model/background/sending';
import { Admission, mostWaiting } from '../native/admission';
import { pause } from '../work/turns';
import type { DrawingRequest } from './draw';
import type { Drawing } from './draw/sheet';

/** The thread stays this long for the next picture, and then gives its memory back. */
const IDLE_MS = 30_000;

let queue: Admission | undefined;
let idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;

function end(worker: Worker): void {
  void worker.on('error', () => undefined).terminate();
}

function takeIdle(): Worker | undefined {
  const worker = idle?.worker;
  clearTimeout(idle?.timer);
  idle = undefined;
  worker?.ref();
  return worker;
}

function keepIdle(worker: Worker): void {
  const timer = setTimeout(() => {
    idle = undefined;
    end(worker);
  }, IDLE_MS);
  idle = { worker, timer: timer.unref() };
  worker.unref();
}

async function drawInThread(file: string, request: DrawingRequest, signal?: AbortSignal): Promise<Drawing> {
  await pause(signal);
  const worker = takeIdle() ?? startThread(file);
  try {
    const answered = once(worker, 'message', { signal }) as Promise<[Drawing]>;
    const [[drawing]] = await Promise.all([answered, send(worker, request, signal)]);
    keepIdle(worker);
    return drawing;
  } catch (error) {
    end(worker);
    signal?.throwIfAborted();
    throw error;
  }
}

/** A bundle has no file for the thread, and draws on the calling one. */
export async function drawInBackground(request: DrawingRequest, signal?: AbortSignal): Promise<Drawing> {
  signal?.throwIfAborted();
  const file = threadFile('plot');
  if (!file) return (require('./draw') as typeof import('./draw')).draw(request);
  queue ??= new Admission(1, mostWaiting(), 'pictures');
  return queue.run(signal, () => drawInThread(file, request, signal));
}
