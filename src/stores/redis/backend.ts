import { createHash } from 'node:crypto';
import { isObject, quote } from '../../support/checks.js';
import { StoreError } from '../../engine/index.js';
import { damaged, messageOf, newerFormat } from '../errors.js';
import { escapeKey } from '../escape.js';
import type { Backend, StoreReply, StoreRequest } from '../protocol.js';
import type { Evaluate } from './client.js';
import { luaScript } from './lua/apply.js';

/** Runs the Lua script, once per request. */
export class RedisBackend implements Backend {
  readonly name: string;
  private readonly prefix: string;
  private readonly script = luaScript();
  private readonly sha = createHash('sha1').update(this.script).digest('hex');

  constructor(
    private readonly evaluate: Evaluate,
    key: string,
  ) {
    // The braces put all its keys in one slot of a cluster, as a script requires.
    this.prefix = `throttle:{${escapeKey(key)}}`;
    this.name = `The Redis store ${quote(key)}`;
  }

  async exchange(request: StoreRequest): Promise<StoreReply> {
    const { prefix } = this;
    const keys = [
      prefix,
      ...request.reports.flatMap(({ key, holder }) => [`${prefix}:${key}`, `${prefix}:${key}#${holder}`]),
      `${prefix}#due`,
    ];
    const answer = await this.run(keys, JSON.stringify(request)).catch((error: unknown) => {
      throw this.lastingError(messageOf(error)) ?? error;
    });
    // Upstash's client parses JSON by itself.
    const reply: unknown =
      isObject(answer) && 'decisions' in answer ? answer : /^\{/.test(String(answer)) && JSON.parse(String(answer));
    if (!reply) throw new StoreError(`${this.name} needs a client whose commands return promises of their replies`);
    return reply as StoreReply;
  }

  private async run(keys: string[], argument: string): Promise<unknown> {
    try {
      return await this.evaluate('sha', this.sha, keys, argument);
    } catch (error) {
      if (!messageOf(error).includes('NOSCRIPT')) throw error;
      return this.evaluate('source', this.script, keys, argument);
    }
  }

  private lastingError(message: string): StoreError | undefined {
    const format = /THROTTLE_FORMAT ([\d.]+)/.exec(message)?.[1];
    if (format) return newerFormat(this.name, Number(format));
    if (/THROTTLE_DAMAGED|WRONGTYPE|user_script:\d+: (attempt to|bad argument)/.test(message)) {
      return damaged(this.name, `a key that starts with ${this.prefix} holds something else`);
    }
    if (/WRONGPASS|NOAUTH|invalid password|without any password configured|Unauthorized/i.test(message))
      return new StoreError(`${this.name} is not logged in: ${message}`);
    const isDenied = /NOPERM|user executing the script can't|ACL failure/.test(message);
    return isDenied ? new StoreError(`${this.name} may not run its script: ${message}`) : undefined;
  }
}
