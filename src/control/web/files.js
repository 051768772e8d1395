// The folder browser. It holds one page of entries at a time, so a bucket's size does not matter.

import { Bucket } from './bucket.js';
import { Details } from './details.js';
import { ask } from './dialog.js';
import { fill, h } from './dom.js';
import { EntryTable } from './entries.js';
import { counted, number, visible } from './format.js';
import { loadOverview, traits } from './overview.js';
import { removeEntries } from './removal.js';
import { address, remember } from './route.js';
import { toast } from './toast.js';
import { acceptDrops, download, sourcesOf, upload } from './transfer.js';
import { undelete } from './versions.js';
import { folderOf, lineage } from './volume.js';
import { button, checkbox, emptyState, errorState, field, searchBox } from './widgets.js';

/** @import { AnyVolume, Entry, Page } from './volume.js' */

const TYPING_PAUSE_MS = 120;

/** @type {import('./route.js').View} */
export async function filesView({ page, name, parameters }, signal) {
  const volume = (await loadOverview(signal)).volumes.find(({ path }) => path === `${page}/${name}`);
  if (!volume) {
    const back = h('a', { href: address('storage') }, 'Back to Storage');
    return [emptyState('search', `No such ${page}`, `${name} may have been deleted, or the server reset.`, back)];
  }
  const browser = new FolderBrowser(volume, parameters, signal);
  await browser.refresh();
  return [browser.element];
}

class FolderBrowser {
  /** The cursor of each page up to the one that shows. */
  #cursors = [''];
  #loading = new AbortController();
  #typing = 0;
  #list = h('div', { class: 'scroll' });
  #pager = h('div', { class: 'slot' });
  #selection = h('div', { class: 'row selection slot' });

  /**
   * @param {AnyVolume} volume
   * @param {URLSearchParams} parameters
   * @param {AbortSignal} signal
   */
  constructor(volume, parameters, signal) {
    this.volume = volume;
    this.signal = signal;
    /** All that the address records. */
    this.place = {
      folder: folderOf(parameters.get('folder') ?? ''),
      search: parameters.get('search') ?? '',
      deleted: parameters.get('deleted') ?? '',
      key: parameters.get('key') ?? '',
    };
    /** @type {import('./entries.js').Actions} */
    this.actions = {
      addressOf: ({ key, folder }) =>
        folder ? this.#folderAddress(key) : address(volume.path, { ...this.place, key }),
      open: (key) => this.#open(key),
      download: (key) => download(volume, key),
      remove: (entries) => removeEntries(volume, entries).then(() => this.refresh()),
      undelete: (entries) => this.#undelete(entries),
      refresh: () => this.refresh(),
    };
    this.table = new EntryTable(this.place.folder, this.actions, (entries) => this.#showSelection(entries));
    this.details = new Details(volume, this.actions, signal);
    this.header = h('header', { class: 'page-header' });
    this.#showHeader();

    const listing = h('div', { class: 'card' }, this.#toolbar(), this.#selection, this.#list, this.#pager);
    const hint = h('div', { class: 'drop-hint' }, `Drop to upload to ${volume.name}/${visible(this.place.folder)}`);
    const panes = h('div', { class: 'split' }, listing, this.details.element);
    this.element = h('div', { class: 'files' }, this.header, panes, hint);
    acceptDrops(this.element, (sources) => this.#upload(sources));
  }

  async refresh() {
    if (!this.signal.aborted) await Promise.all([this.#load(), this.details.show(this.place.key)]);
  }

  /** @param {string} folder */
  #folderAddress(folder) {
    return address(this.volume.path, { folder, deleted: this.place.deleted });
  }

  /** @param {Partial<FolderBrowser['place']>} change */
  #move(change) {
    Object.assign(this.place, change);
    if (!this.signal.aborted) remember(address(this.volume.path, this.place));
  }

  #showHeader() {
    const folders = ['', ...lineage(this.place.folder)];
    const crumbs = folders.map((folder, index) => {
      const name = index ? visible(folder.slice(folders[index - 1].length, -1)) || '(no name)' : this.volume.name;
      return index === folders.length - 1 ? h('h1', {}, name) : h('a', { href: this.#folderAddress(folder) }, name);
    });
    crumbs.unshift(h('a', { href: address('storage') }, 'Storage'));
    crumbs[crumbs.length - 2].ariaKeyShortcuts = 'u';

    const picker = h('input', { type: 'file', multiple: true, hidden: true });
    picker.addEventListener('change', () => {
      this.#upload(sourcesOf(picker.files ?? []));
      picker.value = '';
    });
    fill(this.header,
      h('div', {},
        h('nav', { class: 'crumbs', 'aria-label': 'Folders' }, crumbs.map((crumb) => h('div', {}, crumb))),
        h('div', { class: 'row tight' }, traits(this.volume))),
      h('div', { class: 'row' },
        button('Refresh', () => this.refresh(), { icon: 'refresh', style: 'bare', shortcut: 'r' }),
        button('New folder', () => this.#newFolder(), { icon: 'plus' }),
        button('Upload', () => picker.click(), { icon: 'upload', style: 'primary' }),
        picker));
  }

  #toolbar() {
    const search = searchBox('Search by prefix', this.place.search, (text) => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.#narrow({ search: text }), TYPING_PAUSE_MS);
    });
    const onchange = () => {
      this.#narrow({ deleted: this.place.deleted ? '' : '1' });
      this.#showHeader();
    };
    const toggle = { role: 'switch', checked: Boolean(this.place.deleted), 'aria-keyshortcuts': 'd', onchange };
    const showDeleted = this.volume.versioned && checkbox('Show deleted', toggle);
    return h('div', { class: 'toolbar' }, search, showDeleted);
  }

  /** @param {Partial<FolderBrowser['place']>} change */
  #narrow(change) {
    this.#move(change);
    return this.#turnTo(['']);
  }

  /** @param {string[]} cursors */
  async #turnTo(cursors) {
    this.#cursors = cursors;
    await this.#load();
    scrollTo(0, 0);
  }

  /** @returns {Promise<void>} */
  async #load() {
    this.#loading.abort();
    this.#loading = new AbortController();
    const signal = AbortSignal.any([this.signal, this.#loading.signal]);
    const { folder, search, deleted } = this.place;
    const options = { cursor: this.#cursors.at(-1), deleted: Boolean(deleted), signal };
    this.#list.ariaBusy = 'true';
    try {
      const page = await this.volume.list(folder + search, options);
      signal.throwIfAborted();
      if (!page.entries.length && this.#cursors.length > 1) return this.#turnTo(this.#cursors.slice(0, -1));
      const rows = this.table.show(page.entries, this.place.key);
      fill(this.#list, page.entries.length ? rows : this.#emptyState());
      fill(this.#pager, page.entries.length > 0 && this.#pagerFor(page));
    } catch (error) {
      if (signal.aborted) return;
      this.table.show([], '');
      fill(this.#list, errorState(error, () => this.refresh()));
      fill(this.#pager);
    }
    this.#list.ariaBusy = null;
  }

  #emptyState() {
    const { search, deleted } = this.place;
    const hidden = this.volume.versioned && !deleted ? ' “Show deleted” reveals keys under a delete marker.' : '';
    if (search) return emptyState('search', 'No match', `No name here starts with “${visible(search)}”.${hidden}`);
    return emptyState('upload', 'Nothing here', `Drop files or folders on this page to upload them.${hidden}`);
  }

  /** @param {Page} page */
  #pagerFor({ entries, next }) {
    const cursors = this.#cursors;
    const back = button('Previous page', () => this.#turnTo(cursors.slice(0, -1)), { icon: 'left', style: 'bare' });
    const forward = button('Next page', () => this.#turnTo([...cursors, next]), { icon: 'right', style: 'bare' });
    [back.disabled, forward.disabled] = [cursors.length === 1, !next];
    const paging = (next || cursors.length > 1)
      && h('div', { class: 'row tight' }, back, `Page ${number(cursors.length)}`, forward);
    return h('footer', { class: 'pager' }, counted(entries.length, 'item'), paging);
  }

  /** @param {Entry[]} entries */
  #showSelection(entries) {
    if (!entries.length) return fill(this.#selection);
    const hidden = entries.filter((entry) => entry.deleted && !entry.folder);
    const remove = () => this.actions.remove(entries);
    fill(this.#selection,
      `${number(entries.length)} selected`,
      hidden.length > 0 && button('Undelete selected', () => this.#undelete(hidden), { icon: 'undo' }),
      button('Delete selected', remove, { icon: 'trash', style: 'danger', shortcut: 'Delete' }));
  }

  /** @param {string} key Empty to close the details. */
  async #open(key) {
    if (!key) this.table.focus(this.place.key);
    this.#move({ key });
    this.table.highlight(key);
    await this.details.show(key);
    if (key) this.details.element.focus({ preventScroll: true });
  }

  /** @param {Entry[]} entries */
  async #undelete(entries) {
    if (!(this.volume instanceof Bucket)) return;
    try {
      for (const { key } of entries) await undelete(this.volume, key);
      toast(`Undeleted ${counted(entries.length, 'key')}`);
    } finally {
      await this.refresh();
    }
  }

  /** @param {import('./transfer.js').Source[]} sources */
  async #upload(sources) {
    await upload(this.volume, this.place.folder, sources);
    await this.refresh();
  }

  async #newFolder() {
    const input = h('input', { name: 'name', required: true, pattern: '[^\\/].*', title: 'No slash in front' });
    const created = await ask({
      title: 'New folder',
      action: 'Create',
      body: [field('Name', input)],
      run: ({ name }) => this.volume.makeFolder(this.place.folder + name.replace(/\/*$/, '/')),
    });
    if (created) await this.refresh();
  }
}
