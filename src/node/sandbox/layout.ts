/** Where a sandbox keeps what. `docs/storage.md` describes each value. */

export const KEYS = {
  all: 'sandbox/',
  genesis: 'sandbox/genesis',
  wantedUnits: 'sandbox/units',
  checkpoint: 'sandbox/checkpoint',
  journal: 'sandbox/signed/',
  poet: 'sandbox/poet/',
  log: (member: number): string => `sandbox/member/${member}/log/`,
  smesher: (member: number): string => `sandbox/member/${member}/smesher`,
} as const;

export function folderName(member: number): string {
  return `sandbox-post-${member}`;
}
