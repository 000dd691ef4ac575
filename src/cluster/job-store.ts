// A job's bulky parts. They lie in Redis beside BullMQ's record of the job, which holds only JSON.
//
// All are in one hash, so that deleting it leaves nothing, whoever died halfway through what. Its fields:
//   writer            who may write: the sender, then each worker in turn
//   chunk:UPLOAD:N    the bytes of an upload
//   part:NAME         "UPLOAD COUNT", once that upload is whole
//   try:TOKEN         see lease.ts
import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { byteSize } from '../output/text';
import { whenThereIsRoom } from './redis';

type Part = 'input' | 'checkpoint' | 'result';

// The server does nothing else while it copies a chunk, and a worker's heartbeats wait behind it.
const CHUNK_BYTES = 1 << 20;
const UPLOAD_SECONDS = 3600;

/** How long what a vanished sender left behind is kept. */
export const KEEP_SECONDS = 7 * 24 * 3600;

/** Lua that deletes the chunks of every upload that is not a part. */
export const SWEEP = `
  local whole = {}
  for _, part in pairs(redis.call('HMGET', KEYS[1], 'part:input', 'part:checkpoint', 'part:result')) do
    if part then whole[string.match(part, '%S+')] = true end
  end
  for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
    local upload = string.match(field, '^chunk:(.+):')
    if upload and not whole[upload] then redis.call('HDEL', KEYS[1], field) end
  end`;

// Each script is safe to repeat. A full Redis refuses one whose first write takes room, and lets others through.
const OPEN = `
  if redis.call('HSETNX', KEYS[1], 'writer', ARGV[1]) == 1 then redis.call('EXPIRE', KEYS[1], ${UPLOAD_SECONDS}) end`;
const asWriter = (body: string): string => `
  if redis.call('HGET', KEYS[1], 'writer') ~= ARGV[1] then return 'refused' end
  ${body}
  return 'done'`;
const ADD_CHUNK = asWriter(`
  redis.call('HSET', KEYS[1], ARGV[2], ARGV[3])
  if redis.call('TTL', KEYS[1]) < ${UPLOAD_SECONDS} then redis.call('EXPIRE', KEYS[1], ${UPLOAD_SECONDS}) end`);
const FINISH = asWriter(`
  for n = 0, ARGV[4] - 1 do
    if redis.call('HEXISTS', KEYS[1], 'chunk:' .. ARGV[3] .. ':' .. n) == 0 then return 'incomplete' end
  end
  redis.call('HSET', KEYS[1], ARGV[2], ARGV[3] .. ' ' .. ARGV[4])
  if ARGV[2] == 'part:result' then redis.call('HDEL', KEYS[1], 'part:checkpoint') end
  redis.call('EXPIRE', KEYS[1], ${KEEP_SECONDS})
  ${SWEEP}`);
const DISCARD = asWriter(`
  if ARGV[2] then redis.call('HDEL', KEYS[1], ARGV[2]) end
  ${SWEEP}`);

export class JobStore {
  readonly key: string;

  constructor(
    private readonly redis: Redis,
    queue: string,
    jobId: string,
    private readonly writer = 'sender',
  ) {
    this.key = `sympatry:${queue}:${jobId}`;
  }

  async open(): Promise<void> {
    await this.#run(OPEN);
  }

  /**
   * Replaces the part in one step, so a writer that dies leaves the earlier one whole. False if the store is gone,
   * which is how a sender withdraws a job, or has passed to another writer.
   */
  put(part: Part, bytes: Uint8Array, { signal }: { signal?: AbortSignal } = {}): Promise<boolean> {
    const write = async (): Promise<boolean> => {
      try {
        let answer: unknown;
        // A server that restarts from an earlier save has forgotten some chunks.
        do answer = await this.#upload(part, bytes, signal);
        while (answer === 'incomplete');
        return answer === 'done';
      } catch (error) {
        // Half an upload would keep Redis full. A result is worth the room of its checkpoint, too.
        await this.#run(DISCARD, ...(part === 'result' ? ['part:checkpoint'] : []));
        throw error;
      }
    };
    const what = `a job's ${part} of ${byteSize(bytes.length)}`;
    return whenThereIsRoom(what, write, { signal, tries: part === 'checkpoint' ? 1 : undefined });
  }

  async get(part: Part): Promise<Buffer | undefined> {
    for (let earlier: string | undefined; ;) {
      const entry = await this.redis.hget(this.key, `part:${part}`);
      if (entry === null || entry === earlier) return undefined;
      const [upload, count] = entry.split(' ');
      const chunks: Buffer[] = [];
      while (chunks.length < Number(count)) {
        const chunk = await this.redis.hgetBuffer(this.key, `chunk:${upload}:${chunks.length}`);
        if (chunk === null) break; // the part has been replaced meanwhile
        chunks.push(chunk);
      }
      if (chunks.length === Number(count)) return Buffer.concat(chunks);
      earlier = entry;
    }
  }

  /** Puts off its expiry. */
  async keep(): Promise<void> {
    await this.redis.expire(this.key, KEEP_SECONDS);
  }

  async clear(): Promise<void> {
    await this.redis.unlink(this.key);
  }

  async #upload(part: Part, bytes: Uint8Array, signal: AbortSignal | undefined): Promise<unknown> {
    const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const [upload, count] = [randomUUID(), Math.ceil(whole.length / CHUNK_BYTES)];
    for (let n = 0; n < count; n++) {
      signal?.throwIfAborted();
      const chunk = whole.subarray(n * CHUNK_BYTES, (n + 1) * CHUNK_BYTES);
      const answer = await this.#run(ADD_CHUNK, `chunk:${upload}:${n}`, chunk);
      if (answer !== 'done') return answer;
    }
    return this.#run(FINISH, `part:${part}`, upload, count);
  }

  #run(script: string, ...values: (string | number | Buffer)[]): Promise<unknown> {
    return this.redis.eval(script, 1, this.key, this.writer, ...values);
  }
}
