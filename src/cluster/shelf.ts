// A job's bulky parts. They lie in Redis beside BullMQ's record of the job, which holds only JSON.
import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';

const PARTS = ['input', 'checkpoint', 'result'] as const;
type Part = (typeof PARTS)[number];

// One Redis string holds at most 512 MB, and the server does nothing else while it copies one.
const CHUNK_BYTES = 4 << 20;
const UPLOAD_SECONDS = 3600;

/** How long what a vanished sender left behind is kept. */
export const KEEP_SECONDS = 7 * 24 * 3600;

export class Shelf {
  readonly #prefix: string;

  constructor(
    private readonly redis: Redis,
    queue: string,
    jobId: string,
  ) {
    this.#prefix = `sympatry:${queue}:${jobId}:`;
  }

  /** Replaces the part in one step, so a writer that dies leaves the earlier one whole. */
  async put(part: Part, bytes: Uint8Array): Promise<void> {
    const upload = `${this.#prefix}upload:${randomUUID()}`;
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const chunk = Buffer.from(
        bytes.buffer,
        bytes.byteOffset + start,
        Math.min(CHUNK_BYTES, bytes.length - start),
      );
      // Fields are numbered, since a command is sent again if the connection drops before its reply.
      await Promise.all([
        this.redis.hset(upload, start / CHUNK_BYTES, chunk),
        this.redis.expire(upload, UPLOAD_SECONDS),
      ]);
    }
    await Promise.all([
      this.redis.expire(upload, KEEP_SECONDS),
      this.redis.rename(upload, this.#prefix + part),
    ]);
  }

  async get(part: Part): Promise<Buffer | undefined> {
    // An object lists whole-number keys in rising order.
    const chunks = Object.values(await this.redis.hgetallBuffer(this.#prefix + part));
    return chunks.length > 0 ? Buffer.concat(chunks) : undefined;
  }

  /** Keeps the input from expiring. False once it is gone, which is how a sender withdraws a job. */
  async isWanted(): Promise<boolean> {
    return (await this.redis.expire(`${this.#prefix}input`, KEEP_SECONDS)) === 1;
  }

  async clear(): Promise<void> {
    await this.redis.unlink(...PARTS.map((part) => this.#prefix + part));
  }
}
