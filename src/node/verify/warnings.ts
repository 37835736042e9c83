const MAX_LISTED = 100;

/** A bounded list, in which those about the whole result are never crowded out by those about single lines. */
export class Warnings {
  private readonly leading: string[] = [];
  private readonly listed: string[] = [];
  private unlisted = 0;

  /** For the few that an archive can cause only once. The last one given comes first. */
  lead(warning: string): void {
    this.leading.unshift(warning);
  }

  add(warning: string): void {
    if (this.listed.length < MAX_LISTED) this.listed.push(warning);
    else this.unlisted++;
  }

  all(): string[] {
    const rest = this.unlisted > 0 ? [`${this.unlisted} more warnings are not listed`] : [];
    return [...this.leading, ...this.listed, ...rest];
  }
}
