// The main flows, with Shared Key.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { fileAt, names, newShare, read, refused, service } from './support.js';

test('a directory is deleted once it is empty, and its name is free', async () => {
  const share = await newShare('a/', 'a/b/', 'a/b/file');
  const directory = share.getDirectoryClient('a/b');
  await refused(directory.delete(), 409, 'DirectoryNotEmpty');
  await directory.deleteFile('file');
  const reply = await directory.delete();
  assert.equal(reply._response.status, 202);
  assert.equal(reply.version, reply._response.request.headers.get('x-ms-version'));
  assert.equal(await directory.exists(), false);
  assert.equal((await directory.createIfNotExists()).succeeded, true);
  assert.equal((await directory.createIfNotExists()).succeeded, false);
});

test('a missing directory, parent and share are told apart', async () => {
  const share = await newShare();
  await refused(share.deleteDirectory('a'), 404, 'ResourceNotFound');
  await refused(share.deleteDirectory('a/b'), 404, 'ParentNotFound');
  assert.equal((await share.getDirectoryClient('a/b').deleteIfExists()).succeeded, false);
  await share.delete();
  await refused(share.deleteDirectory('a'), 404, 'ShareNotFound');
});

test('a share is listed with its quota and metadata', async () => {
  const share = await newShare();
  const metadata = { a1: 'digit', a_b: 'underscore' };
  await share.setMetadata(metadata);
  await share.setProperties({ quotaInGB: 5 });
  const listing = service.listShares({ prefix: share.name, includeMetadata: true });
  const [listed] = await Array.fromAsync(listing);
  assert.deepEqual([listed.properties.quota, listed.metadata], [5, metadata]);
});

test('a file of several ranges comes back whole, with its properties', async () => {
  const file = fileAt(await newShare(), 'big');
  const content = randomBytes(9 * 2 ** 20 + 1);
  const fileHttpHeaders = { fileContentType: 'text/csv', fileContentLanguage: 'de' };
  await file.uploadData(content, { fileHttpHeaders, metadata: { a: '1' } });
  assert.ok(content.equals(await file.downloadToBuffer()));
  const { contentType, contentLanguage, metadata } = await file.getProperties();
  assert.deepEqual([contentType, contentLanguage, metadata], ['text/csv', 'de', { a: '1' }]);
});

test('a 1 TiB file is written, cleared and resized', async () => {
  const size = 2 ** 40;
  const file = fileAt(await newShare(), 'sparse');
  await file.create(size);
  await file.uploadRange('x'.repeat(1024), size - 1024, 1024);
  await file.clearRange(size - 1024, 512);
  assert.deepEqual((await file.getRangeList()).rangeList, [{ start: size - 512, end: size - 1 }]);
  assert.equal(await read(file, size - 514, 4), '\0\0xx');
  await file.resize(2);
  assert.equal(await read(file), '\0\0');
});

test('a listing comes in pages and keeps the case of names', async () => {
  const share = await newShare('Dir/', 'dir/A', 'DIR/b/', 'dir/C & ü');
  const listing = share.getDirectoryClient('dIR').listFilesAndDirectories();
  const pages = await Array.fromAsync(listing.byPage({ maxPageSize: 2 }), ({ segment }) =>
    [...segment.fileItems, ...segment.directoryItems].map((entry) => entry.name),
  );
  assert.deepEqual(pages, [['A', 'b'], ['C & ü']]);
});

// This SDK leaves the account out of the destination's path, also in the client it returns.
test('files and directories are renamed', async () => {
  const share = await newShare('dir/', 'dir/file');
  await fileAt(share, 'dir/file').rename('dir/new name');
  await share.getDirectoryClient('dir').rename('moved');
  assert.deepEqual(await names(share), ['moved']);
  assert.equal(await read(fileAt(share, 'moved/new name')), 'dir/file');
});

test('a snapshot keeps the past and refuses writes', async () => {
  const share = await newShare('dir/', 'file');
  const past = share.withSnapshot((await share.createSnapshot()).snapshot);
  await share.deleteDirectory('dir');
  await fileAt(share, 'file').uploadRange('FI', 0, 2);
  assert.deepEqual(await names(past), ['dir', 'file']);
  assert.equal(await read(fileAt(past, 'file')), 'file');
  await refused(past.deleteDirectory('dir'), 400, 'InvalidQueryParameterValue');
  await refused(share.delete(), 409, 'ShareHasSnapshots');
  await share.delete({ deleteSnapshots: 'include' });
  assert.equal(await share.exists(), false);
});

test('a lease says that it is not built', async () => {
  const file = fileAt(await newShare('file'), 'file');
  await refused(file.getShareLeaseClient().acquireLease(), 400, 'FeatureNotSupported');
});
