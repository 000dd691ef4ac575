// A worker's hold on a job: BullMQ's lock, the right to write to the job's store, and a count of tries.
//
// BullMQ cannot tell an outage from a death. It never renews a lock that has lapsed, and counts each lapse against
// the job. Here a worker takes a lapsed lock back if the job has not moved, and a try is a mark in the store that a
// living worker removes again. The marks that stay are those of workers that died.
import type { QueueBase } from 'bullmq';
import type { Redis } from 'ioredis';
import { JobStore, KEEP_SECONDS, SWEEP } from './job-store';

type QueueKeys = Pick<QueueBase, 'name' | 'toKey'>;

/** `stored` means that an earlier worker left a result, and `lost` that the job has gone back to the queue. */
export type Standing = 'held' | 'stored' | 'lost' | 'withdrawn';

export const lockKey = (queue: QueueKeys, jobId: string): string => `${queue.toKey(jobId)}:lock`;

// Each script is safe to repeat, and works on a full Redis, since its first write takes no room.
const NAMES = `
  local store, lock, active, stalled = unpack(KEYS)
  local token, id, leaseMs = unpack(ARGV)
  if redis.call('EXPIRE', store, ${KEEP_SECONDS}) == 0 then return 'withdrawn' end`;
const LOCK = `
  local holder = redis.call('GET', lock)
  if not holder then
    for _, each in ipairs(redis.call('LRANGE', active, 0, -1)) do
      if each == id then holder = token end
    end
  end
  if holder ~= token then return 'lost' end
  redis.call('SET', lock, token, 'PX', leaseMs)
  redis.call('SREM', stalled, id)`;
const forOtherTries = (body: string): string => `
  for _, field in ipairs(redis.call('HKEYS', store)) do
    if string.match(field, '^try:') and field ~= 'try:' .. token then ${body} end
  end`;

const CLAIM = `${NAMES} ${LOCK}
  if redis.call('HEXISTS', store, 'part:result') == 1 then return 'stored' end
  redis.call('HSET', store, 'writer', token, 'try:' .. token, '')
  ${SWEEP}
  return 'held'`;
const RENEW = `${NAMES}
  if redis.call('HGET', store, 'writer') ~= token then return 'lost' end
  ${LOCK}
  return 'held'`;
const COUNT_TRIES = `${NAMES}
  local count = 0
  ${forOtherTries('count = count + 1')}
  return count`;
const FORGET_TRIES = `${NAMES} ${forOtherTries(`redis.call('HDEL', store, field)`)}`;

export class Lease {
  readonly store: JobStore;

  constructor(
    private readonly redis: Redis,
    private readonly queue: QueueKeys,
    private readonly jobId: string,
    readonly token: string,
    readonly milliseconds: number,
  ) {
    this.store = new JobStore(redis, queue.name, jobId, token);
  }

  async claim(): Promise<Standing> {
    return (await this.#run(CLAIM)) as Standing;
  }

  async renew(): Promise<Standing> {
    return (await this.#run(RENEW)) as Standing;
  }

  /** How many workers took the job and were not heard from again, since it last made progress. */
  async lostWorkers(): Promise<number> {
    const count = await this.#run(COUNT_TRIES);
    return typeof count === 'number' ? count : 0;
  }

  async forgetLostWorkers(): Promise<void> {
    await this.#run(FORGET_TRIES);
  }

  /** Says that this worker did not die of the job. */
  async release(): Promise<void> {
    await this.redis.hdel(this.store.key, `try:${this.token}`);
  }

  #run(script: string): Promise<unknown> {
    const { queue, jobId } = this;
    const keys = [this.store.key, lockKey(queue, jobId), queue.toKey('active'), queue.toKey('stalled')];
    return this.redis.eval(script, keys.length, ...keys, this.token, jobId, this.milliseconds);
  }
}
