import { compose } from '../../future/compose.js';
import type { Future } from '../../future/future.js';
import { PathTemplate } from '../../http/endpoints/path-template.js';
import { checkKeys, quote } from '../../support/checks.js';
import type { RiotClient } from '../client.js';
import type { DataDragon } from '../data-dragon-types.js';
import type { StaticOptions } from '../options.js';
import { Shard } from '../shard.js';
import { findChampion } from './find-champion.js';
import type { StaticMethods } from './types.js';

const VERSIONS = '/api/versions.json';

/** Reads a file of one version and locale. `values` fill the parameters of its name. */
type Read = <File, T>(name: string, select: (file: File) => T, ...values: string[]) => Future<T>;

const whole = <T>(file: T): T => file;
const entries = <T>(file: DataDragon.DataFile<T>): T[] => Object.values(dataOf(file));

export function staticMethods({ dataDragon, shard }: RiotClient): StaticMethods<'future'> {
  const { drains } = dataDragon.engine;
  /** A file that belongs to no version. */
  const general = <T>(path: () => string, options: StaticOptions = {}, known: string[] = []): Future<T> =>
    compose(drains, async (step) => {
      checkKeys("the call's options", options, ['signal', 'timeout', ...known]);
      return step(dataDragon.read({ ...options, path: path(), select: whole<T> }));
    });

  const inVersion = <T>(options: StaticOptions = {}, work: (read: Read) => PromiseLike<T>): Future<T> =>
    compose(drains, async (step) => {
      checkKeys("the call's options", options, ['signal', 'timeout', 'version', 'locale']);
      const { version: given, locale = 'en_US', ...call } = options;
      const version = given ?? (await step(dataDragon.read({ ...call, path: VERSIONS, select: newest })));
      const place = [String(version).trim(), tidyLocale(locale)];
      return work((name, select, ...values) => {
        const path = new PathTemplate(`/cdn/{version}/data/{locale}/${name}.json`).fill([...place, ...values]);
        return step(dataDragon.read({ ...call, path, select }));
      });
    });

  return {
    getVersions: (options) => general(() => VERSIONS, options),
    getLocales: (options) => general(() => '/cdn/languages.json', options),
    getRealm: (options) =>
      general(() => `/realms/${Shard.parse(options?.shard ?? shard).toLowerCase()}.json`, options, ['shard']),
    getChampions: (options) => inVersion(options, (read) => read('champion', entries<DataDragon.ChampionSummary>)),
    getChampion: (wanted, options) =>
      inVersion(options, async (read) => {
        const id = await read('champion', (list: DataDragon.ChampionList) => findChampion(entries(list), wanted).id);
        return read('champion/{id}', (file: DataDragon.ChampionFile) => entryOf(file, 'champion', id), id);
      }),
    getItemList: (options) => inVersion(options, (read) => read('item', whole<DataDragon.ItemList>)),
    getItem: (id, options) =>
      inVersion(options, (read) => read('item', (list: DataDragon.ItemList) => entryOf(list, 'item', id))),
    getRuneList: (options) => inVersion(options, (read) => read('runesReforged', whole<DataDragon.RuneList>)),
    getSummonerSpells: (options) => inVersion(options, (read) => read('summoner', entries<DataDragon.SummonerSpell>)),
    getMaps: (options) => inVersion(options, (read) => read('map', whole<DataDragon.MapList>)),
    getLocalizedMessages: (options) =>
      inVersion(options, (read) => read('language', whole<DataDragon.LocalizedMessages>)),
  };
}

function newest([version]: string[]): string {
  if (version === undefined) throw new Error('Data Dragon lists no version');
  return version;
}

function dataOf<T>({ data }: DataDragon.DataFile<T>): Record<string, T> {
  if (!data) throw new Error("Data Dragon's file has no field data");
  return data;
}

function entryOf<T>(file: DataDragon.DataFile<T>, what: string, id: number | string): T {
  const data = dataOf(file);
  const key = String(id).trim();
  if (!Object.hasOwn(data, key)) throw new RangeError(`Version ${file.version} has no ${what} ${quote(id)}`);
  return data[key]!;
}

function tidyLocale(locale: string): string {
  const text = String(locale).trim();
  const [, language, country] = /^([a-z]{2})[-_ ]([a-z]{2})$/i.exec(text) ?? [];
  return language && country ? `${language.toLowerCase()}_${country.toUpperCase()}` : text;
}
