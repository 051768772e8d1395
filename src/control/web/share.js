// An Azure Files share.

import { tolerate } from './api.js';
import { eraseChildren, folderOf, lineage, PAGE_SIZE, Volume } from './volume.js';
import { elements, keyOf, readXml, textOf } from './xml.js';

/** @import { Entry, ListOptions, Page, Request, Step } from './volume.js' */

const RANGE_BYTES = 4 << 20;
const DIRECTORY = { restype: 'directory' };

export class Share extends Volume {
  /** @param {{name: string, created: string}} info */
  constructor(info) {
    super('share', info);
  }

  async create() {
    await this.request('', { method: 'PUT', query: { restype: 'share' } });
  }

  async remove() {
    const headers = { 'x-ms-delete-snapshots': 'include' };
    await this.request('', { method: 'DELETE', query: { restype: 'share' }, headers });
  }

  /**
   * @param {string} prefix
   * @param {ListOptions} options
   * @returns {Promise<Page>}
   */
  async list(prefix, { cursor, signal }) {
    const folder = folderOf(prefix);
    const paging = { prefix: prefix.slice(folder.length), marker: cursor, maxresults: PAGE_SIZE };
    const query = { ...DIRECTORY, ...paging, comp: 'list', include: 'Timestamps' };
    const absent = tolerate('ResourceNotFound', 'ParentNotFound');
    const reply = await this.request(folder.slice(0, -1), { query, signal }).catch(absent);
    if (!reply) return { entries: [], next: '' };

    const listing = await readXml(reply);
    const keyAt = (/** @type {Element} */ element) =>
      folder + (element.querySelector('Name[Encoded="true"]') ? keyOf : textOf)(element, 'Name');
    const folders = elements(listing, 'Directory').map((element) => ({ key: `${keyAt(element)}/`, folder: true }));
    const files = elements(listing, 'File').map((element) => ({
      key: keyAt(element),
      size: Number(textOf(element, 'Content-Length')),
      modified: textOf(element, 'Last-Modified'),
    }));
    return { entries: [...folders, ...files], next: textOf(listing, 'NextMarker') };
  }

  /**
   * @param {string} key
   * @param {File} file
   * @param {Pick<Request, 'signal' | 'onProgress'>} options
   */
  async put(key, file, { signal, onProgress }) {
    await this.makeFolder(folderOf(key));
    const type = file.type || 'application/octet-stream';
    const properties = { 'x-ms-type': 'file', 'x-ms-content-length': String(file.size), 'x-ms-content-type': type };
    await this.request(key, { method: 'PUT', headers: properties });
    try {
      for (let start = 0; start < file.size; start += RANGE_BYTES) {
        const body = file.slice(start, start + RANGE_BYTES);
        const headers = { 'x-ms-write': 'update', 'x-ms-range': `bytes=${start}-${start + body.size - 1}` };
        await this.request(key, { method: 'PUT', query: { comp: 'range' }, headers, body, signal });
        onProgress?.(start + body.size);
      }
    } catch (error) {
      // The file already has its full length, and would pass for complete.
      await this.request(key, { method: 'DELETE' }).catch(() => {});
      throw error;
    }
  }

  /** @param {string} key */
  async makeFolder(key) {
    const exists = tolerate('ResourceAlreadyExists');
    for (const folder of lineage(key)) {
      await this.request(folder.slice(0, -1), { method: 'PUT', query: DIRECTORY }).catch(exists);
    }
  }

  /**
   * @param {Entry[]} files
   * @returns {AsyncGenerator<Step>}
   */
  async *eraseFiles(files) {
    for (const { key } of files) {
      await this.request(key, { method: 'DELETE' });
      yield { deleted: 1 };
    }
  }

  /**
   * @param {string} key
   * @returns {AsyncGenerator<Step>}
   */
  async *eraseFolder(key) {
    yield* eraseChildren(this, key);
    await this.request(key.slice(0, -1), { method: 'DELETE', query: DIRECTORY });
    yield { deleted: 1 };
  }
}
