// The panel beside the folder browser: one key's preview, history, metadata and link.

import { tolerate } from './api.js';
import { Bucket, retainedUntil } from './bucket.js';
import { ask } from './dialog.js';
import { fill, h } from './dom.js';
import { counted, dateTime, DAY_SECONDS, duration, number, size, visible } from './format.js';
import { preview } from './preview.js';
import { address } from './route.js';
import { timeline } from './timeline.js';
import { download } from './transfer.js';
import { folderOf } from './volume.js';
import { badge, button, copy, copyButton, errorState, facts, field, notice, select } from './widgets.js';

/** @import { Actions } from './entries.js' */
/** @import { AnyVolume } from './volume.js' */

const LINK_SECONDS = [3600, 300, DAY_SECONDS, 7 * DAY_SECONDS];
const USER_METADATA = /^x-(oss|ms)-meta-/;
const SHOWN_HEADERS = new Map([
  ['content-type', 'Type'],
  ['etag', 'ETag'],
  ['x-oss-hash-crc64ecma', 'CRC-64'],
  ['content-md5', 'MD5'],
  ['x-oss-object-type', 'Kind'],
  ['x-oss-storage-class', 'Class'],
  ['x-oss-restore', 'Restore'],
  ['x-oss-expiration', 'Lifecycle'],
  ['x-oss-server-side-encryption', 'Encryption'],
  ['cache-control', 'Cache control'],
  ['content-disposition', 'Disposition'],
  ['content-encoding', 'Encoding'],
  ['content-language', 'Language'],
  ['expires', 'Expires'],
]);

export class Details {
  element = h('section', { class: 'card details', 'aria-label': 'Details', tabindex: -1, hidden: true });
  #loading = new AbortController();

  /**
   * @param {AnyVolume} volume
   * @param {Actions} actions
   * @param {AbortSignal} signal
   */
  constructor(volume, actions, signal) {
    this.volume = volume;
    this.actions = actions;
    this.signal = signal;
  }

  /**
   * @param {string} key Empty to hide the panel.
   * @param {string} [versionId] The current version if missing.
   * @returns {Promise<void>}
   */
  async show(key, versionId) {
    this.#loading.abort();
    this.#loading = new AbortController();
    const signal = AbortSignal.any([this.signal, this.#loading.signal]);
    const retry = () => this.show(key, versionId);
    const body = key && (await this.#describe(key, versionId, signal).catch((error) => errorState(error, retry)));
    if (signal.aborted) return;
    const header = h('header', {},
      h('h2', { class: 'key' }, visible(key.slice(folderOf(key).length) || key)),
      copyButton('Copy key', () => key, { style: 'bare' }),
      button('Close details', () => this.actions.open(''), { icon: 'close', style: 'bare', shortcut: 'Escape' }));
    fill(this.element, key && header, body);
    this.element.hidden = !key;
  }

  /**
   * @param {string} key
   * @param {string | undefined} versionId
   * @param {AbortSignal} signal
   */
  async #describe(key, versionId, signal) {
    const { volume, actions } = this;
    const bucket = volume instanceof Bucket ? volume : null;
    const [head, history] = await Promise.all([
      volume.request(key, { method: 'HEAD', query: { versionId }, signal }).catch(tolerate(404)),
      bucket?.versioned
        ? timeline(bucket, key, { shown: versionId, view: (id) => this.show(key, id), changed: actions.refresh })
        : null,
    ]);
    if (!head) {
      const revive = button('Undelete', () => actions.undelete([{ key }]), { icon: 'undo', style: 'primary' });
      const absence = history?.hidden
        ? [notice('info', 'A delete marker hides this key. Reading it gives NoSuchKey.'), h('div', {}, revive)]
        : [notice('info', 'There is nothing to read here: the key is gone, or is a symlink to one that is.')];
      return [...absence, history && section('History', history.element)];
    }

    const { headers } = head;
    const bytes = Number(headers.get('content-length'));
    const modified = headers.get('last-modified') ?? undefined;
    const [retention, tags, content] = await Promise.all([
      bucket?.retention() ?? null,
      bucket && headers.has('x-oss-tagging-count') ? bucket.tags(key, versionId) : [],
      preview(volume, key, { versionId, bytes, signal }),
    ]);
    /** @type {[string, string][]} */
    const metadata = [...headers].filter(([name]) => USER_METADATA.test(name))
      .map(([name, value]) => [name.replace(USER_METADATA, ''), headerText(value)]);
    return [
      h('div', { class: 'row' },
        button('Download', () => download(volume, key, versionId), { icon: 'download' }),
        button('Link', () => shareLink(volume, key, versionId), { icon: 'link' }),
        versionId
          ? badge('Older version', 'warn')
          : button('Delete', () => actions.remove([{ key, modified }]), { icon: 'trash', style: 'danger' })),
      retentionNotice(retention, modified),
      content,
      history && section('History', history.element),
      section('Properties', facts([
        ['Key', visible(key)],
        ['Size', bytes < 1024 ? counted(bytes, 'byte') : `${size(bytes)} (${number(bytes)} bytes)`],
        ['Modified', modified && dateTime(modified)],
        ...[...SHOWN_HEADERS].map(([name, label]) => pair(label, headerText(headers.get(name) ?? ''))),
      ])),
      pairsSection('Metadata', metadata),
      pairsSection('Tags', tags),
    ];
  }
}

/** @type {(name: string, value: string) => [string, string]} */
const pair = (name, value) => [visible(name), visible(value)];

/** @type {(title: string, content: Node) => HTMLElement} */
const section = (title, content) => h('section', { 'aria-label': title }, h('h3', {}, title), content);

/**
 * @param {string} title
 * @param {[string, string][]} pairs
 */
function pairsSection(title, pairs) {
  return pairs.length > 0 && section(title, facts(pairs.map(([name, value]) => pair(name, value || '(empty)'))));
}

/**
 * A browser reads header bytes as Latin-1, and SDKs write them as UTF-8.
 * @param {string} value
 */
function headerText(value) {
  return new TextDecoder().decode(Uint8Array.from(value, (character) => character.charCodeAt(0)));
}

/**
 * @param {import('./bucket.js').Retention | null} retention
 * @param {string | undefined} modified
 */
function retentionNotice(retention, modified) {
  const until = retainedUntil(retention, modified);
  return retention && until !== undefined && notice('warn',
    h('strong', {}, `Retained until ${dateTime(until)}. `),
    `The bucket’s ${retention.locked ? 'locked' : 'unlocked'} policy keeps each object for `,
    `${counted(retention.days, 'day')} after it is written. Until then, deleting or replacing it gives FileImmutable. `,
    h('a', { href: address('state') }, 'Advance the clock'),
    ' to skip the wait.');
}

/**
 * @param {AnyVolume} volume
 * @param {string} key
 * @param {string | undefined} versionId
 */
async function shareLink(volume, key, versionId) {
  const url = h('input', { readonly: true, class: 'mono' });
  url.addEventListener('focus', () => url.select());
  const lifetime = select({}, LINK_SECONDS.map((seconds) => [seconds, duration(seconds)]));
  const sign = async () => {
    url.value = await volume.link(key, { version_id: versionId, expires_seconds: Number(lifetime.value) });
  };
  let signed = sign();
  await signed;
  lifetime.addEventListener('change', () => {
    url.value = '';
    signed = sign();
    // Copying reports the failure.
    signed.catch(() => {});
  });
  await ask({
    title: volume.kind === 'bucket' ? 'Presigned link' : 'SAS link',
    action: 'Copy link',
    body: [h('p', {}, 'Whoever has the link can read this file.'), field('Valid for', lifetime), field('URL', url)],
    run: () => signed.then(() => copy(url.value)),
  });
}
