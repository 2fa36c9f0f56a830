import type { SignalReader } from '../signals/types.js';

/** What Riot means by its refusals. Its limit headers need no reader of their own. */
export const riotSignals: SignalReader = ({ status, headers }) => {
  // A 403 may be a ban, which every further request prolongs.
  if (status === 401 || status === 403) return { refused: false };
  if (status !== 429) return undefined;
  return { scope: headers.get('x-rate-limit-type')?.trim().toLowerCase() === 'application' ? 'global' : 'route' };
};
