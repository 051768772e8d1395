// Service and account SAS, as this SDK makes them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  AccountSASPermissions,
  FileSASPermissions,
  ShareClient,
  ShareSASPermissions,
  ShareServiceClient,
} from '@azure/storage-file-share';
import { ONE_TRY, fileAt, names, newShare, refused, service } from './support.js';

const inHours = (hours) => new Date(Date.now() + hours * 3_600_000);

function holder(share, letters, options = {}) {
  const terms = { permissions: ShareSASPermissions.parse(letters), expiresOn: inHours(1) };
  return new ShareClient(share.generateSasUrl({ ...terms, ...options }), undefined, ONE_TRY);
}

test('a share token deletes a directory only with d, and only until it expires', async () => {
  const share = await newShare('dir/');
  const remove = (...terms) => holder(share, ...terms).deleteDirectory('dir');
  await refused(remove('rcwl'), 403, 'AuthorizationPermissionMismatch');
  await refused(remove('d', { expiresOn: inHours(-1) }), 403, 'AuthenticationFailed');
  await remove('d');
  assert.deepEqual(await names(share), []);
});

for (const version of ['2015-04-05', '2020-12-06', '2099-01-01']) {
  test(`tokens of version ${version} work`, async () => {
    const share = await newShare('file');
    assert.deepEqual(await names(holder(share, 'l', { version })), ['file']);
    const list = AccountSASPermissions.parse('l');
    const url = service.generateAccountSasUrl(inHours(1), list, 'c', { version });
    const limited = new ShareServiceClient(url, undefined, ONE_TRY);
    assert.deepEqual(await names(limited.getShareClient(share.name)), ['file']);
    await refused(limited.listShares().next(), 403, 'AuthorizationResourceTypeMismatch');
  });
}

test('a link to a file serves a plain fetch, and reading alone', async () => {
  const share = await newShare('My Dir/', 'My Dir/ü.txt');
  const link = fileAt(share, 'My Dir/ü.txt').generateSasUrl({
    permissions: FileSASPermissions.parse('r'),
    expiresOn: inHours(1),
    contentType: 'text/plain',
  });
  const reply = await fetch(link);
  assert.equal(await reply.text(), 'My Dir/ü.txt');
  assert.equal(reply.headers.get('content-type'), 'text/plain');
  assert.equal((await fetch(link, { method: 'DELETE' })).status, 403);
});
