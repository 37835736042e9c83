/** Layers, epochs and time. Times are milliseconds since the Unix epoch. */
import type { NetworkParams } from './params.ts';

type Epochs = Pick<NetworkParams, 'layersPerEpoch'>;
type Timing = Pick<NetworkParams, 'layersPerEpoch' | 'layerMs' | 'genesisTimeMs'>;

export function epochOf(params: Epochs, layer: number): number {
  return Math.floor(layer / params.layersPerEpoch);
}

export function firstLayerOf(params: Epochs, epoch: number): number {
  return epoch * params.layersPerEpoch;
}

/** The last layer of the two genesis epochs, which have no ballots or blocks. */
export function lastGenesisLayer(params: Epochs): number {
  return 2 * params.layersPerEpoch - 1;
}

export function layerStartMs(params: Timing, layer: number): number {
  return params.genesisTimeMs + layer * params.layerMs;
}

export function epochStartMs(params: Timing, epoch: number): number {
  return layerStartMs(params, firstLayerOf(params, epoch));
}

export function layerAt(params: Timing, timeMs: number): number {
  return Math.max(0, Math.floor((timeMs - params.genesisTimeMs) / params.layerMs));
}
