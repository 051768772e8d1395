// The dialogs that delete: they say what will happen, count while it does, and explain what had to stay.

import { Bucket } from './bucket.js';
import { ask } from './dialog.js';
import { fill, h } from './dom.js';
import { counted, dateTime, number, visible } from './format.js';
import { icon } from './icons.js';
import { toast } from './toast.js';
import { erase } from './volume.js';
import { checkbox } from './widgets.js';

/** @import { AnyVolume, Entry, Step } from './volume.js' */

const NAMED_ENTRIES = 5;

/**
 * @param {AnyVolume} volume
 * @param {Entry[]} entries
 */
export async function removeEntries(volume, entries) {
  const names = entries.slice(0, NAMED_ENTRIES).map(({ key, folder }) =>
    h('li', {}, icon(folder ? 'folder' : 'file'), h('span', { class: 'key' }, visible(key))));
  const others = entries.length - names.length;
  const hasFolder = entries.some((entry) => entry.folder);
  // Hiding what is already hidden would do nothing.
  const allDeleted = entries.every((entry) => entry.deleted);
  const single = hasFolder ? 'this folder' : 'this file';
  const purging = checkbox('Delete every version and marker, for good', { name: 'purge', required: allDeleted });
  const progress = h('div', { class: 'slot' });
  await ask({
    title: `Delete ${entries.length === 1 ? single : counted(entries.length, 'item')}?`,
    action: 'Delete',
    danger: true,
    body: [
      h('ul', { class: 'names' }, names, others > 0 && h('li', {}, `and ${number(others)} more`)),
      h('p', {}, hasFolder && 'A folder goes with everything in it. ', consequence(volume, allDeleted)),
      volume.versioned && purging,
      progress,
    ],
    async run({ purge }, signal) {
      const deleted = await follow(erase(volume, entries, Boolean(purge)), progress, signal);
      toast(`${signal.aborted ? 'Stopped after deleting' : 'Deleted'} ${counted(deleted, 'item')}`);
    },
  });
}

/**
 * @param {AnyVolume} volume
 * @param {boolean} allDeleted
 */
function consequence(volume, allDeleted) {
  if (!(volume instanceof Bucket && volume.versioned)) return 'This cannot be undone.';
  if (allDeleted) return 'A marker already hides this. What is left to delete is its history.';
  if (volume.info.versioning === 'Enabled') return 'A delete marker hides each key, and you can undelete it later.';
  return 'Versioning is suspended: a marker hides each key and replaces its “null” version, which is lost.';
}

/** @param {AnyVolume} volume */
export function removeVolume(volume) {
  const progress = h('div', { class: 'slot' });
  const isBucket = volume instanceof Bucket;
  const scope = isBucket ? 'Only an empty bucket can go.' : 'Its files and snapshots go too.';
  return ask({
    title: `Delete the ${volume.kind} ${volume.name}?`,
    action: 'Delete',
    danger: true,
    body: [
      h('p', {}, scope, ' This cannot be undone.'),
      isBucket && checkbox('First delete all its objects, versions and unfinished uploads', { name: 'empty' }),
      progress,
    ],
    async run({ empty }, signal) {
      if (isBucket && empty) await follow(volume.empty(), progress, signal);
      signal.throwIfAborted();
      await volume.remove();
      toast(`Deleted ${volume.name}`);
    },
  });
}

/**
 * Takes steps until they end or the signal aborts, and returns how many entries went. Fails if any was retained.
 * @param {AsyncGenerator<Step>} steps
 * @param {HTMLElement} slot Where progress shows.
 * @param {AbortSignal} signal
 */
async function follow(steps, slot, signal) {
  const [bar, tally] = [h('progress', { 'aria-label': 'Deleting' }), h('span', {}, 'Deleting…')];
  fill(slot, h('div', { class: 'tally' }, bar, tally));
  let [deleted, retained, until, example] = [0, 0, 0, ''];
  try {
    for await (const step of steps) {
      deleted += step.deleted;
      for (const entry of step.retained ?? []) {
        retained += 1;
        until = Math.max(until, entry.retainedUntil ?? 0);
        example ||= visible(entry.key);
      }
      tally.textContent = `${number(deleted)} deleted`;
      if (signal.aborted) return deleted;
    }
  } finally {
    bar.remove();
    if (!deleted) fill(slot);
  }
  if (!retained) return deleted;
  const subject = retained === 1 ? example : `${example} and ${counted(retained - 1, 'other object')}`;
  throw new Error(`The bucket’s retention policy protects ${subject} until ${dateTime(until)}. `
    + 'To get there now, advance the clock on the State page.');
}
