/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- the constructor installs the methods */
import { CLIENT_OPTIONS } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import { TimeUnit } from '../support/time-unit.js';
import { hiddenField } from '../support/hidden-field.js';
import { Controls } from '../throttle/controls.js';
import { type OptionsAndLimits, splitArguments } from '../engine/index.js';
import { RiotClient } from './client.js';
import { installMethods } from './methods/install.js';
import type { RiotMethods } from './methods/types.js';
import type { RiotOptions } from './options.js';
import type { ShardLike } from './shard.js';

const clientField = /* @__PURE__ */ hiddenField<RiotClient>();

export interface ThrottledApiHandler extends RiotMethods<'future'> {}

/**
 * The Riot Games API within its limits. Those given here apply to each route, and the application and method limits
 * in Riot's responses are learned on top of them.
 *
 * @example
 * ```ts
 * using handler = new ThrottledApiHandler(Shard.EUW, token);
 * const matchIds = await handler.getMatchHistory(await handler.getSummonerId('Name#EUW'));
 * const timeline = await handler.matchV5.getTimeline(matchIds[0]);
 * ```
 */
export class ThrottledApiHandler extends Controls {
  /**
   * @param shard - Where calls go unless they name another shard or route.
   * @param token - The API key.
   * @param limits - With none, the first request to each route and operation goes alone, to learn them.
   */
  constructor(shard: ShardLike, token: string, ...limits: Limit[]);
  /** The same, with options. */
  constructor(shard: ShardLike, token: string, options: RiotOptions | undefined, ...limits: Limit[]);
  constructor(shard: ShardLike, token: string, ...args: OptionsAndLimits<RiotOptions>) {
    const [options, limits] = splitArguments(args, [...CLIENT_OPTIONS, 'dataDragonUrl']);
    const client = new RiotClient(shard, token, options, limits);
    super(client.path.fullEngine);
    clientField.set(this, client);
    installMethods(this, ThrottledApiHandler.prototype, client, (future) => future);
  }

  /** A handler with the limits of a development key: 20 per second and 100 per 2 minutes. */
  static developmentDefault(shard: ShardLike, token: string, options?: RiotOptions): ThrottledApiHandler {
    const limits = [new Limit(20, 1, TimeUnit.SECONDS), new Limit(100, 2, TimeUnit.MINUTES)];
    return new ThrottledApiHandler(shard, token, options, ...limits);
  }

  /** Waiting and later calls reject with `ClosedError`, running ones finish, and no timer remains. Idempotent. */
  override close(): void {
    super.close();
    clientField.of(this).dataDragon.engine.close();
  }
}
