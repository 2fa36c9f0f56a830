/** How many of the latest refusals, and of the latest successes, are compared. */
const RECENT = 16;
/** So many refusals of one URL, each of another call, are seldom chance. */
const LEAST_REFUSALS = 3;

/** Finds the URLs of one route that have a limit of their own: they draw far more of its refusals than of its successes. */
export class HotUrls {
  private refusals: { readonly url: string; readonly callId: number }[] = [];
  private readonly successes: string[] = [];

  refused(url: string, callId: number): void {
    this.refusals = [...this.refusals.filter((it) => it.callId !== callId), { url, callId }].slice(-RECENT);
  }

  served(url: string): void {
    if (this.successes.push(url) > RECENT) this.successes.shift();
  }

  isHot(url: string): boolean {
    const { refusals, successes } = this;
    const refused = refusals.filter((it) => it.url === url).length;
    const served = successes.filter((it) => it === url).length;
    return refused >= LEAST_REFUSALS && refused / refusals.length > (2 * served + 1) / successes.length;
  }
}
