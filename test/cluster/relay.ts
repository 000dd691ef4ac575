// Stands on loopback between clients and a Redis server, as a network that fails when it is told to.
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';

/** The words of the first command, and its length, once it has arrived whole. */
function firstCommand(bytes: Buffer): { words: string[]; length: number } | undefined {
  let at = 0;
  const number = (): number => {
    const end = bytes.indexOf('\r\n', at);
    const value = end < 0 ? NaN : Number(bytes.toString('latin1', at + 1, end));
    at = end + 2;
    return value;
  };
  const words: string[] = [];
  for (const count = number(); words.length !== count;) {
    const size = Number.isNaN(count) ? NaN : number();
    if (!(at + size + 2 <= bytes.length)) return undefined;
    words.push(bytes.toString('latin1', at, at + size));
    at += size + 2;
  }
  return { words, length: at };
}

export class Relay {
  url = '';
  /** While it is down, every connection is closed at once. */
  isDown = false;
  /** Picks the commands that Redis carries out, but whose connection ends before the answer. */
  losesAnswerTo: (words: string[]) => boolean = () => false;
  readonly #clients = new Set<Socket>();
  readonly #server = createServer((client) => this.#serve(client));

  constructor(private readonly redisPort: number) {}

  async listen(): Promise<this> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    this.url = `redis://127.0.0.1:${this.#server.address().port}`;
    return this;
  }

  dropConnections(): void {
    for (const client of this.#clients) client.destroy();
  }

  close(): void {
    this.dropConnections();
    this.#server.close();
  }

  #serve(client: Socket): void {
    if (this.isDown) return void client.destroy();
    const redis = connect(this.redisPort, '127.0.0.1');
    let pending = Buffer.alloc(0);
    this.#clients.add(client);
    client.on('data', (bytes) => {
      pending = Buffer.concat([pending, bytes]);
      for (let command; redis.writable && (command = firstCommand(pending));) {
        redis.write(pending.subarray(0, command.length));
        pending = pending.subarray(command.length);
        if (this.losesAnswerTo(command.words)) redis.end();
      }
    });
    redis.on('data', (bytes) => redis.writableEnded || client.write(bytes));
    for (const socket of [client, redis]) {
      socket.setNoDelay().on('error', () => undefined);
      socket.on('close', () => {
        this.#clients.delete(client);
        client.destroy();
        redis.destroy();
      });
    }
  }
}
