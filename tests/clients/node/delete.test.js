import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ODD_KEYS, connect, listed, newBucket, read, refused, store } from './support.js';

const numbered = (count) => Array.from({ length: count }, (_, n) => `key-${n}`);
const reported = (result) => result.deleted.map((entry) => entry.Key);

describe('DeleteObject', () => {
  test('answers 204 whether or not the key exists', async () => {
    const client = await newBucket();
    await store(client, 'a');
    for (const attempt of ['present', 'absent']) {
      const { res } = await client.delete('a');
      assert.equal(res.status, 204, attempt);
      assert.equal(res.headers['x-oss-delete-marker'], undefined);
      assert.equal(res.headers['x-oss-version-id'], undefined);
    }
    await refused(client.get('a'), 404, 'NoSuchKey');
  });

  test('names a missing bucket', async () => {
    await refused(connect({ bucket: 'never-made' }).delete('a'), 404, 'NoSuchBucket');
  });

  test('treats a key, its folder form and keys under it as unrelated', async () => {
    const client = await newBucket();
    await store(client, 'folder', 'folder/', 'folder/file');
    await client.delete('folder/');
    assert.deepEqual(await listed(client), ['folder', 'folder/file']);
  });

  test('removes a symlink and leaves its target', async () => {
    const client = await newBucket();
    await store(client, '中文 +.txt');
    await client.putSymlink('link', '中文 +.txt');
    assert.equal((await client.getSymlink('link')).targetName, '中文 +.txt');
    assert.equal(await read(client, 'link'), '中文 +.txt');

    await client.delete('link');
    assert.deepEqual(await listed(client), ['中文 +.txt']);
  });
});

describe('DeleteMultipleObjects', () => {
  test('reports every entry, absent keys too', async () => {
    const client = await newBucket();
    await store(client, 'a', 'kept');
    const { deleted } = await client.deleteMulti(['a', 'absent']);
    assert.deepEqual(deleted, [{ Key: 'a' }, { Key: 'absent' }]);
    assert.deepEqual(await listed(client), ['kept']);
  });

  test('has an empty reply when quiet', async () => {
    const client = await newBucket();
    await store(client, 'a', 'b');
    const { res } = await client.deleteMulti(['a', 'b'], { quiet: true });
    assert.equal(res.headers['content-length'], '0');
    assert.deepEqual(await listed(client), []);
  });

  test('deletes odd keys exactly as written', async () => {
    const client = await newBucket();
    const lookalikes = ['a<a', 'three spaces', '{'];
    await store(client, ...ODD_KEYS, ...lookalikes);
    const result = await client.deleteMulti(ODD_KEYS, { headers: { 'encoding-type': 'url' } });
    assert.deepEqual(reported(result).map(decodeURIComponent), ODD_KEYS);
    assert.deepEqual(await listed(client), lookalikes);
  });

  test('takes 1000 entries', async () => {
    const client = await newBucket();
    assert.deepEqual(reported(await client.deleteMulti(numbered(1000))), numbered(1000));
  });

  for (const [fault, code, entries, options] of [
    ['1001 entries', 'MalformedXML', numbered(1001)],
    ['a malformed version id', 'InvalidArgument', ['key-0', { key: 'b', versionId: '234' }]],
    ['an illegal key', 'InvalidObjectName', ['key-0', 'k'.repeat(1024)]],
    ['a wrong digest', 'InvalidDigest', ['key-0'], { headers: { 'Content-MD5': `${'A'.repeat(22)}==` } }],
  ]) {
    test(`refuses ${fault} with ${code} and deletes nothing`, async () => {
      const client = await newBucket();
      await store(client, 'key-0');
      await refused(client.deleteMulti(entries, options), 400, code);
      assert.deepEqual(await listed(client), ['key-0']);
    });
  }
});

describe('retention', () => {
  test('protects objects from the moment it is initiated until it is aborted', async () => {
    const client = await newBucket();
    await store(client, 'a');
    await client.initiateBucketWorm(client.name, 1);
    await refused(client.delete('a'), 409, 'FileImmutable');
    await refused(client.deleteMulti(['a']), 409, 'FileImmutable');

    assert.equal((await client.abortBucketWorm(client.name)).status, 204);
    await client.delete('a');
    assert.deepEqual(await listed(client), []);
  });

  test('can be extended but not aborted once locked', async () => {
    const client = await newBucket();
    const { wormId } = await client.initiateBucketWorm(client.name, 1);
    await client.completeBucketWorm(client.name, wormId);
    await client.extendBucketWorm(client.name, wormId, 5);
    assert.equal((await client.abortBucketWorm(client.name)).status, 403);

    const policy = await client.getBucketWorm(client.name);
    assert.deepEqual([policy.wormId, policy.state, policy.days], [wormId, 'Locked', '5']);
  });
});
