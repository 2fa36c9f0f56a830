interface Abortable {
  abort(reason: unknown): unknown;
}

/** One listener per signal: platforms search their listeners on every add, and Node warns of more than ten. */
const followers = new WeakMap<AbortSignal, Set<Abortable>>();

/** Aborts `follower` when `signal` aborts. The signal must not have aborted yet. */
export function follow(signal: AbortSignal, follower: Abortable): void {
  let all = followers.get(signal);
  if (!all) {
    followers.set(signal, (all = new Set()));
    signal.addEventListener('abort', abortFollowers);
  }
  all.add(follower);
}

export function unfollow(signal: AbortSignal | undefined, follower: Abortable): void {
  const all = signal && followers.get(signal);
  if (!signal || !all?.delete(follower) || all.size > 0) return;
  followers.delete(signal);
  signal.removeEventListener('abort', abortFollowers);
}

function abortFollowers(this: AbortSignal): void {
  followers.get(this)?.forEach((follower) => follower.abort(this.reason));
}
