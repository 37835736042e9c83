/** Amounts by layer as a line in a square of side 100, with zero at the bottom. */

export type ChartPoint = readonly [layer: number, smidge: bigint];

export const SIDE = 100;

export const highestOf = (points: readonly ChartPoint[]): bigint =>
  points.reduce((high, [, smidge]) => (smidge > high ? smidge : high), 0n);

/** A layer outside the points' range lies on the edge. */
export function acrossAt(points: readonly ChartPoint[], layer: number): number {
  const [first, last] = [points[0][0], points[points.length - 1][0]];
  return Math.min(SIDE, Math.max(0, (SIDE * (layer - first)) / Math.max(1, last - first)));
}

export function linePath(points: readonly ChartPoint[], isStepped: boolean): string {
  const highest = Number(highestOf(points)) || 1;
  return points
    .map(([layer, smidge], index) => {
      const [x, y] = [acrossAt(points, layer), SIDE - (SIDE * Number(smidge)) / highest].map((at) =>
        Number(at.toFixed(2)),
      );
      return index === 0 ? `M${x} ${y}` : isStepped ? `H${x}V${y}` : `L${x} ${y}`;
    })
    .join('');
}
