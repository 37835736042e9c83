/** Go's gossip topics for objects. Hare, the certifier and the beacon name their own. */
export const TOPICS = { atx: 'ax1', proposal: 'pp1', transaction: 'tx1', malfeasance: 'mp1' } as const;
