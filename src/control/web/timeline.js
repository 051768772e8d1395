// One key's versions and delete markers, newest first.

import { ask } from './dialog.js';
import { h } from './dom.js';
import { dateTime, size } from './format.js';
import { toast } from './toast.js';
import { makeCurrent, versionsOf } from './versions.js';
import { badge, button } from './widgets.js';

/** @import { Bucket } from './bucket.js' */
/** @import { Version } from './versions.js' */
/**
 * @typedef {object} Viewer
 * @property {string | undefined} shown The version that is being looked at; missing for the current one.
 * @property {(versionId: string | undefined) => unknown} view
 * @property {() => unknown} changed
 */

const PAGE_SIZE = 20;

/**
 * Null if the key has no history. `hidden` says whether a marker is on top.
 * @param {Bucket} bucket
 * @param {string} key
 * @param {Viewer} viewer
 */
export async function timeline(bucket, key, viewer) {
  const pages = versionsOf(bucket, key, PAGE_SIZE);
  const nextPage = async () => (await pages.next()).value || [];
  const list = h('ol', { class: 'timeline' });
  const more = button('Show older', extend, { style: 'quiet' });
  // One page is read ahead, to know whether there is more.
  let waiting = await nextPage();
  const [newest] = waiting;

  async function extend() {
    const page = waiting;
    waiting = await nextPage();
    list.append(...page.map((version) => item(bucket, version, viewer)));
    more.hidden = !waiting.length;
  }

  if (!newest) return null;
  await extend();
  return { hidden: newest.deleted, element: h('div', {}, list, more) };
}

/**
 * @param {Bucket} bucket
 * @param {Version} version
 * @param {Viewer} viewer
 */
function item(bucket, version, { shown, view, changed }) {
  const { versionId, latest, deleted } = version;
  const isShown = !deleted && (shown ? shown === versionId : latest);
  const noun = deleted ? 'marker' : 'version';

  async function restore() {
    await makeCurrent(bucket, version);
    toast('Copied as the current version');
    await changed();
  }
  async function remove() {
    const effect = latest ? 'The entry below it, if there is one, becomes current.' : 'The current entry stays.';
    const removed = await ask({
      title: `Delete this ${noun} for good?`,
      action: 'Delete',
      danger: true,
      body: [h('p', { class: 'mono' }, versionId), h('p', {}, effect)],
      run: () => bucket.deleteBatch([version]),
    });
    if (removed) await changed();
  }

  const label = deleted
    ? h('strong', {}, 'Delete marker')
    : button(`Version of ${size(version.size ?? 0)}`, () => view(latest ? undefined : versionId), { style: 'quiet' });
  const id = h('span', { class: 'mono', title: versionId }, shorten(versionId));
  return h('li', { class: noun, 'aria-current': isShown && 'true' },
    h('div', {},
      h('div', { class: 'row tight' }, label, latest && badge('Current', deleted ? 'bad' : 'good')),
      h('small', {}, dateTime(version.modified ?? 0), ' · ', id)),
    !deleted && !latest && button('Make current', restore, { icon: 'undo', style: 'bare' }),
    button(`Delete ${noun}`, remove, { icon: 'trash', style: 'bare' }));
}

/** @param {string} id */
const shorten = (id) => (id.length > 14 ? `${id.slice(0, 4)}…${id.slice(-8)}` : id);
