import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import { textAt } from './json.js';

/** Calls a minute, for the methods that are used in bulk. The limit of any other is found from its refusals. */
const TIERS: readonly (readonly [number, RegExp])[] = [
  [100, /^(users\.(info|profile\.get)|conversations\.members|chat\.(postEphemeral|appendStream)|views\.\w+)$/],
  [100, /^files\.(info|getUploadURLExternal|completeUploadExternal)$/],
  [50, /^conversations\.(history|replies|info|invite|join|kick|leave|mark|open)$/],
  [50, /^(chat\.(update|delete|scheduleMessage|unfurl)|reactions\.(add|get)|files\.(list|delete))$/],
  [50, /^(users\.(lookupByEmail|getPresence|profile\.set)|(team|bots)\.info)$/],
  [20, /^(conversations\.(list|create|archive|rename|setTopic|setPurpose)|users\.(list|conversations))$/],
  [20, /^((search|pins|usergroups|reminders)\.[\w.]+|emoji\.list|reactions\.(remove|list))$/],
];

/** Incoming webhooks, those of workflows, and the URLs for answers. The last segment is the secret. */
const WEBHOOK = /\/(services|triggers|workflows|commands|actions|app)\/(\w+(?:\/\w+)+)\/(\w+)\/?$/;

/** Slack's Web API and incoming webhooks, for one app in one workspace. */
export const slack: Provider = {
  callOptions({ url, json, form }) {
    const [, kind, webhook, secret] = WEBHOOK.exec(url.pathname) ?? [];
    if (secret) return { ...(kind === 'services' && { scope: `slack channel ${webhook}` }), secrets: [secret] };
    const method = /\/([a-z]+(?:\.\w+)+)$/i.exec(url.pathname)?.[1];
    if (method !== 'chat.postMessage') return method ? { scope: `slack ${method}` } : undefined;
    const channel = textAt(json, 'channel') ?? form?.get('channel') ?? url.searchParams.get('channel');
    return { scope: `slack channel ${String(channel).slice(0, 100)}` };
  },
  scopes(key) {
    if (key.startsWith('slack channel ')) return [Limit.bucket(1, 1000, 3)];
    const tier = key.startsWith('slack ') && TIERS.find(([, methods]) => methods.test(key.slice('slack '.length)));
    return tier ? [new Limit(tier[0], 60_000)] : undefined;
  },
};
