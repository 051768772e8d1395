// The table of a folder's entries, and which of them are selected.

import { h } from './dom.js';
import { dateTime, size, visible } from './format.js';
import { icon } from './icons.js';
import { badge, button, table } from './widgets.js';

/** @import { Entry } from './volume.js' */
/**
 * What the table and the details can ask of the folder browser.
 * @typedef {object} Actions
 * @property {(entry: Entry) => string} addressOf
 * @property {(key: string) => unknown} open
 * @property {(key: string) => unknown} download
 * @property {(entries: Entry[]) => unknown} remove
 * @property {(entries: Entry[]) => unknown} undelete
 * @property {() => unknown} refresh
 */
/** @typedef {{entry: Entry, element: HTMLElement, box: HTMLInputElement, link: HTMLElement}} Row */

export class EntryTable {
  /** @type {Row[]} */
  #rows = [];
  /** The row last ticked, where a shift-click's range begins. */
  #anchor = 0;
  #all = h('input', { type: 'checkbox', 'aria-label': 'Select all on this page' });

  /**
   * @param {string} folder
   * @param {Actions} actions
   * @param {(entries: Entry[]) => void} onSelect
   */
  constructor(folder, actions, onSelect) {
    this.folder = folder;
    this.actions = actions;
    this.onSelect = onSelect;
    this.#all.addEventListener('change', () => this.#tick(this.#rows, this.#all.checked));
  }

  /**
   * Entries that were selected stay so.
   * @param {Entry[]} entries
   * @param {string} openKey
   */
  show(entries, openKey) {
    const selected = new Set(this.#selected().map(({ key }) => key));
    this.#rows = entries.map((entry, index) => this.#row(entry, index));
    this.#anchor = 0;
    this.#tick(this.#rows.filter(({ entry }) => selected.has(entry.key)), true);
    this.highlight(openKey);
    return table('Files', [
      [this.#all, 'tick'], ['Name'], ['Size', 'number'], ['Modified', 'time'], ['', 'actions'],
    ], this.#rows.map(({ element }) => element));
  }

  /** @param {string} key */
  highlight(key) {
    for (const { entry, element } of this.#rows) element.classList.toggle('open', !entry.folder && entry.key === key);
  }

  /** @param {string} key */
  focus(key) {
    this.#rows.find(({ entry }) => entry.key === key)?.link.focus();
  }

  #selected() {
    return this.#rows.filter(({ box }) => box.checked).map(({ entry }) => entry);
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} checked
   */
  #tick(rows, checked) {
    for (const { box } of rows) box.checked = checked;
    const selected = this.#selected();
    this.#all.checked = selected.length > 0 && selected.length === this.#rows.length;
    this.#all.indeterminate = selected.length > 0 && !this.#all.checked;
    this.onSelect(selected);
  }

  /**
   * @param {Entry} entry
   * @param {number} index
   * @returns {Row}
   */
  #row(entry, index) {
    const { actions } = this;
    const { key, folder, deleted, modified, note, retainedUntil } = entry;
    const name = visible(key.slice(this.folder.length)) || '(this folder’s placeholder)';

    const box = h('input', { type: 'checkbox', 'aria-label': `Select ${name}` });
    box.addEventListener('click', ({ shiftKey }) => {
      const from = shiftKey ? this.#anchor : index;
      this.#tick(this.#rows.slice(Math.min(from, index), Math.max(from, index) + 1), box.checked);
      this.#anchor = index;
    });
    const link = h('a', { href: actions.addressOf(entry), class: 'name', title: name, 'data-row': true },
      icon(folder ? 'folder' : 'file'), h('span', { class: 'key' }, name));
    link.addEventListener('click', (event) => {
      if (folder || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      actions.open(key);
    });

    const hasData = !folder && !deleted;
    const element = h('tr', { class: deleted && 'deleted' },
      h('td', { class: 'tick' }, box),
      h('td', { class: 'wide' }, h('div', { class: 'line' },
        link,
        deleted && badge('Deleted', 'bad'),
        retainedUntil ? badge('Retained', 'warn') : null,
        note && badge(note))),
      h('td', { class: 'number' }, hasData && size(entry.size ?? 0)),
      h('td', { class: 'time' }, modified && dateTime(modified)),
      h('td', { class: 'actions' },
        !folder && deleted && button('Undelete', () => actions.undelete([entry]), { icon: 'undo', style: 'quiet' }),
        hasData && button(`Download ${name}`, () => actions.download(key), { icon: 'download', style: 'bare' }),
        button(`Delete ${name}`, () => actions.remove([entry]), { icon: 'trash', style: 'bare' })));
    return { entry, element, box, link };
  }
}
