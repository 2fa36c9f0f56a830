import { forLaterRequests } from '../../engine/index.js';
import { ClosedError } from '../../future/errors.js';
import { compose } from '../../future/compose.js';
import type { Future } from '../../future/future.js';
import { HttpError } from '../../http/errors.js';
import { invalid, quote } from '../../support/checks.js';
import type { RiotClient } from '../client.js';
import type { OperationId } from '../generated/endpoints.js';
import type * as Riot from '../generated/models.js';
import type { RiotCallOptions } from '../options.js';
import { formatRiotId, parseRiotId } from '../riot-id.js';
import { findShard } from '../shard-table.js';
import type { ShortMethods } from './types.js';

type Account = Riot.AccountV1.AccountDto;
type Options = RiotCallOptions | undefined;

const SOLO_QUEUE = 'RANKED_SOLO_5x5';
const LONGEST_NAME = 16;

export function shortMethods(client: RiotClient): ShortMethods<'future'> {
  const { path } = client;
  const { drains } = path.engine;

  /** An operation with one parameter, which rejects on 404. */
  const lookUp =
    <T>(id: OperationId, what: string, map?: (body: never) => T) =>
    (value: string, options?: Options): Future<T> =>
      client.send(id, () => ({ values: [value], options, map, missing: `No ${what} ${quote(value)} was found` }));

  const account =
    <T>(map: (account: Account) => T) =>
    (riotId: string, options?: Options): Future<T> =>
      client.send('account-v1.getByRiotId', () => {
        const id = parseRiotId(riotId, options?.shard ?? client.shard);
        const missing = `No player has the Riot ID ${quote(formatRiotId(id))}`;
        return { values: [id.gameName, id.tagLine], options, map, missing };
      });

  /** Takes an array and options, or Java's list of arguments. */
  const forEach =
    <T>(one: (player: string, options?: Options) => Future<T>) =>
    (...args: unknown[]): Future<T[]> => {
      const [players, options] = Array.isArray(args[0]) ? (args as [unknown[], Options]) : [args];
      const stranger = players.findIndex((player) => typeof player !== 'string');
      if (stranger >= 0) {
        return path.engine.reject(
          invalid('Each player', 'a string, with options only after an array', players[stranger]),
        );
      }
      return compose(drains, async (step) => {
        if (players.length === 0 && path.engine.isClosed) throw new ClosedError();
        const results: Future<T>[] = [];
        for (const player of players as string[]) {
          const result = step(one(player, results.length === 0 ? options : forLaterRequests(options)));
          results.push(result);
          // One that is refused outright fails them all, so the rest need no slots.
          if (result.isDone()) await result;
        }
        return Promise.all(results);
      });
    };

  const getSummonerId = account((found) => fieldOf(found, 'puuid'));
  const summonerOf = lookUp<Riot.SummonerV4.SummonerDTO>('summoner-v4.getByPUUID', 'summoner with the PUUID');
  const getSummoner = (player: string, options?: Options): Future<Riot.SummonerV4.SummonerDTO> => {
    if (isPuuid(player)) return summonerOf(player, options);
    return compose(drains, async (step) => {
      // The summoner's route is a platform, which has no accounts but does name their shard.
      const { route, shard } = options ?? {};
      const home = (typeof route === 'string' && findShard(route)) || shard;
      const puuid = await step(getSummonerId(player, { ...options, route: undefined, shard: home }));
      return step(summonerOf(puuid, forLaterRequests(options)));
    });
  };
  const getRankedStats = lookUp<Riot.LeagueV4.LeagueEntryDTO[]>(
    'league-v4.getLeagueEntriesByPUUID',
    'player with the PUUID',
  );
  const getMatchHistory = lookUp<string[]>('match-v5.getMatchIdsByPUUID', 'player with the PUUID');
  const getMatch = lookUp<Riot.MatchV5.MatchDto>('match-v5.getMatch', 'match');
  const league =
    (id: OperationId) =>
    (queue = SOLO_QUEUE, options?: Options) =>
      lookUp<Riot.LeagueV4.LeagueListDTO>(id, 'league for')(queue, options);

  return {
    getAccount: account((found) => found),
    getSummonerId,
    getSummonerIds: forEach(getSummonerId),
    getSummoner,
    getSummoners: forEach(getSummoner),
    getSummonerName: lookUp('account-v1.getByPuuid', 'player with the PUUID', riotIdOf),
    getRankedStats,
    getLeagueEntries: getRankedStats,
    getChallenger: league('league-v4.getChallengerLeague'),
    getMaster: league('league-v4.getMasterLeague'),
    getMatchHistory,
    getMatch,
    getRecentGames: (puuid, options = {}) =>
      compose(drains, async (step) => {
        const { start, count = 10, queue, type, startTime, endTime, ...call } = forLaterRequests(options);
        const ids = await step(getMatchHistory(puuid, { ...options, count } as Options));
        let lastForbidden = -1;
        const matchAt = (id: string, index: number): Promise<Riot.MatchV5.MatchDto[]> =>
          step(getMatch(id, call)).then(
            (match) => [match],
            (error: unknown) => {
              if (!(error instanceof HttpError && [403, 404].includes(error.status))) throw error;
              if (error.status === 403) lastForbidden = Math.max(lastForbidden, index);
              return [];
            },
          );
        const matches = await Promise.all(ids.map(matchAt));
        // A restricted mode and a key that has just expired give the same 403. Only a later success tells them apart.
        const isKeyAlive = lastForbidden < 0 || (!path.cache && matches.slice(lastForbidden).flat().length > 0);
        if (!isKeyAlive)
          await step(getMatchHistory(puuid, { ...forLaterRequests(options), count, cache: false } as Options));
        return matches.flat();
      }),
    getCurrentGame: (puuid, options) =>
      client.send('spectator-v5.getCurrentGameInfoByPuuid', () => ({ values: [puuid], options, missing: null })),
    getFreeToPlayChampions: (options) =>
      client.send('champion-v3.getChampionInfo', () => ({
        options,
        missing: 'No rotation was found',
        map: (info: Riot.ChampionV3.ChampionInfo) => fieldOf(info, 'sr', 'freeChampionIds'),
      })),
    getShardStatus: (shard, options) =>
      client.send('lol-status-v4.getPlatformData', () => ({
        options: { ...options, shard: shard ?? options?.shard },
        missing: 'No status was found',
      })),
  };
}

/** A PUUID is long base64url. A name is short and has neither `-` nor `_`; with its tag, any name is told apart. */
function isPuuid(player: string): boolean {
  return typeof player === 'string' && /^[\w-]+$/.test(player) && (player.length > LONGEST_NAME || /[-_]/.test(player));
}

/** The first of the fields that is there. Riot drops and renames fields without notice. */
function fieldOf<Body, Key extends keyof Body & string>(body: Body, ...keys: Key[]): NonNullable<Body[Key]> {
  for (const key of keys) if (body[key] != null) return body[key];
  throw new Error(`Riot's answer has no field ${keys.join(' or ')}`);
}

function riotIdOf({ puuid, gameName, tagLine }: Account): string {
  if (!gameName || !tagLine)
    throw new Error(
      `The account ${quote(puuid)} has no Riot ID: Riot's answer has no field ${gameName ? 'tagLine' : 'gameName'}`,
    );
  return formatRiotId({ gameName, tagLine });
}
