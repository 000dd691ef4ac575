// A Redis server on loopback, and workers as processes of their own. They run dist/, so build first.
import assert from 'node:assert/strict';
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { repository } from '../native/testing-addon';

export const CLI = join(repository, 'dist', 'cli', 'main.js');

export async function eventually(holds: () => unknown): Promise<void> {
  for (const deadline = Date.now() + 120_000; !(await holds()); await sleep(20)) {
    assert.ok(Date.now() < deadline, `never held: ${holds}`);
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export class Program {
  output = '';
  readonly ended: Promise<number | null>;
  readonly #child: ChildProcess;

  constructor(command: string, args: string[], cwd: string, env = {}) {
    this.#child = spawn(command, args, {
      cwd,
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    for (const stream of [this.#child.stdout, this.#child.stderr])
      stream.on('data', (text) => (this.output += text));
    this.ended = once(this.#child, 'close').then(([status]) => status);
  }

  async says(pattern: RegExp): Promise<this> {
    await eventually(() => pattern.test(this.output) || this.#child.exitCode !== null);
    assert.match(this.output, pattern);
    return this;
  }

  signal(signal: NodeJS.Signals): void {
    this.#child.kill(signal);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.signal(signal);
    return this.ended;
  }
}

/** It saves to `folder` only when stopped by SIGTERM, so that a restart keeps the queue. */
export function startRedis(port: number, folder: string): Promise<Program> {
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '86400 1'];
  return new Program('redis-server', args, folder).says(/Ready to accept/);
}
