// The list of buckets and shares, and the dialog that makes one.

import { Bucket } from './bucket.js';
import { ask } from './dialog.js';
import { fill, h } from './dom.js';
import { counted, dateTime, number, size } from './format.js';
import { icon } from './icons.js';
import { loadOverview, traits } from './overview.js';
import { removeVolume } from './removal.js';
import { address, reload } from './route.js';
import { Share } from './share.js';
import { button, emptyState, field, pageHeader, searchBox, select, table } from './widgets.js';

/** @import { Overview } from './overview.js' */
/** @import { AnyVolume } from './volume.js' */

const KINDS = [
  ['flat', 'Flat bucket', 'Keys in one namespace. A delete is final.'],
  ['versioned', 'Versioned bucket', 'A delete leaves a marker, and can be undone.'],
  ['hns', 'Hierarchical bucket', 'Real directories, for DeleteDirectory and Rename.'],
  ['share', 'Azure file share', 'Served on the Azure Files port.'],
];

/** @type {import('./route.js').View} */
export async function storageView(_route, signal) {
  const overview = await loadOverview(signal);
  const label = overview.azure ? 'New bucket or share' : 'New bucket';
  const create = () => button(label, () => createVolume(overview, label), { icon: 'plus', style: 'primary' });
  const refresh = button('Refresh', reload, { icon: 'refresh', style: 'bare', shortcut: 'r' });
  const header = pageHeader('Storage', 'What your code has left on this server.', refresh, create());
  if (!overview.volumes.length) {
    const connect = h('a', { href: address('connect') }, 'Connect an SDK');
    const text = 'Make a bucket here, from your code, or with --bucket when the server starts.';
    return [header, h('div', { class: 'card' }, emptyState('bucket', 'No buckets yet', text, connect))];
  }

  const rows = overview.volumes.map(volumeRow);
  const list = h('div', { class: 'scroll' });
  /** @param {string} text */
  function show(text) {
    const matches = rows.filter(({ name }) => name.includes(text.trim().toLowerCase())).map(({ row }) => row);
    if (!matches.length) return fill(list, emptyState('search', 'No match', 'No bucket or share has such a name.'));
    fill(list, table('Buckets and shares', [
      ['Name'], ['Kind'], ['Objects', 'number'], ['Size', 'number'], ['Created', 'time'], ['', 'actions'],
    ], matches));
  }
  show('');
  measureInTurn(rows, signal);
  const toolbar = h('div', { class: 'toolbar' }, searchBox('Filter by name', '', show));
  return [header, h('div', { class: 'card' }, toolbar, list)];
}

/**
 * Each measurement is a scan, so only one runs at a time.
 * @param {ReturnType<typeof volumeRow>[]} rows
 * @param {AbortSignal} signal
 */
async function measureInTurn(rows, signal) {
  for (const { measure } of rows) {
    if (!signal.aborted) await measure(signal);
  }
}

/** @param {AnyVolume} volume */
function volumeRow(volume) {
  const [objects, bytes] = [0, 1].map(() => h('td', { class: 'number' }, h('span', { class: 'pending' })));
  const remove = () => removeVolume(volume).then(reload);
  const link = h('a', { href: address(volume.path), class: 'name', 'data-row': true }, icon(volume.kind), volume.name);
  const row = h('tr', {},
    h('td', {}, link),
    h('td', {}, h('div', { class: 'row tight' }, traits(volume))),
    objects,
    bytes,
    h('td', { class: 'time' }, dateTime(volume.created)),
    h('td', { class: 'actions' }, button(`Delete ${volume.name}`, remove, { icon: 'trash', style: 'bare' })));

  /** @param {AbortSignal} signal */
  async function measure(signal) {
    const usage = await volume.usage(signal).catch(() => null);
    const markers = usage?.markers ? h('small', {}, `+ ${counted(usage.markers, 'marker')}`) : null;
    fill(objects, usage ? number(usage.objects) : 'unknown', markers);
    fill(bytes, usage ? size(usage.bytes) : 'unknown');
  }
  return { name: volume.name, row, measure };
}

/**
 * @param {Overview} overview
 * @param {string} title
 */
async function createVolume({ azure, volumes }, title) {
  const rule = '3 to 63 lower-case letters, digits and inner hyphens';
  const pattern = '[a-z0-9][a-z0-9\\-]{1,61}[a-z0-9]';
  const access = select({ name: 'acl' }, ['private', 'public-read', 'public-read-write']);
  const choices = KINDS.filter(([value]) => azure || value !== 'share').map(([value, label, text]) => {
    const onchange = () => (access.disabled = value === 'share');
    const input = h('input', { type: 'radio', name: 'kind', value, checked: value === 'flat', onchange });
    return h('label', { class: 'choice' }, input, h('span', {}, label, h('small', {}, text)));
  });
  let path = '';
  const created = await ask({
    title,
    action: 'Create',
    body: [
      field('Name', h('input', { name: 'name', required: true, pattern, title: rule, placeholder: rule })),
      h('div', { class: 'choices', role: 'radiogroup', 'aria-label': 'Kind' }, choices),
      field('Access', access),
    ],
    async run({ name, kind, acl }) {
      const info = { name, kind, acl, created: '', versioning: kind === 'versioned' ? 'Enabled' : 'Unversioned' };
      const volume = kind === 'share' ? new Share(info) : new Bucket(info);
      path = volume.path;
      // PutBucket on an existing bucket succeeds, and would change its settings.
      if (volumes.some((other) => other.path === path)) throw new Error(`A ${volume.kind} of that name exists.`);
      await volume.create();
    },
  });
  if (created) location.hash = address(path);
}
