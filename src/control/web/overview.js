// What the server holds and offers, and the badges that sum up a volume.

import { control } from './api.js';
import { Bucket } from './bucket.js';
import { counted } from './format.js';
import { Share } from './share.js';
import { badge } from './widgets.js';

/** @import { AnyVolume } from './volume.js' */
/**
 * @typedef {object} Overview
 * @property {AnyVolume[]} volumes
 * @property {string[]} bucketNames
 * @property {string} region
 * @property {{account: string, port: number} | null} azure
 * @property {string[]} operations
 * @property {string[]} errors
 */

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Overview>}
 */
export async function loadOverview(signal) {
  const reply = await control('console/overview', { signal });
  /** @type {{buckets: import('./bucket.js').BucketInfo[], shares: {name: string, created: string}[]}} */
  const { buckets, shares } = reply;
  const volumes = [...buckets.map((info) => new Bucket(info)), ...shares.map((info) => new Share(info))];
  return { ...reply, volumes, bucketNames: buckets.map(({ name }) => name) };
}

/** @param {AnyVolume} volume */
export function traits(volume) {
  if (volume instanceof Share) return [badge('Azure share', 'info')];
  const { versioning, acl, retention_days: days } = volume.info;
  return [
    volume.hierarchical ? badge('Hierarchical', 'info') : badge('Flat'),
    versioning === 'Enabled' && badge('Versioned', 'good'),
    versioning === 'Suspended' && badge('Versioning suspended', 'warn'),
    acl !== 'private' && badge(acl, 'warn'),
    days ? badge(`Retention: ${counted(days, 'day')}`, 'warn') : null,
  ];
}
