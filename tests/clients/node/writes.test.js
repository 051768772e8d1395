// Multipart uploads, copies, appends, tags and object ACLs.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { IP, ODD_KEYS, listed, newBucket, read, refused, send, store } from './support.js';

const PART = 100 * 1024;

test('a file uploaded in parts, and then copied in parts, reads back whole', async () => {
  const client = await newBucket();
  const data = randomBytes(2 * PART + 1);
  const { etag } = await client.multipartUpload('large', data, { partSize: PART, meta: { colour: 'green' } });
  assert.match(etag, /^"[0-9A-F]{32}-3"$/);
  assert.deepEqual((await client.head('large')).meta, { colour: 'green' });

  await client.multipartUploadCopy('copy', { sourceKey: 'large', sourceBucketName: client.name }, { partSize: PART });
  await client.delete('large');
  assert.ok(data.equals((await client.get('copy')).content));
});

test('an upload with a short part cannot be completed, and is listed until aborted', async () => {
  const client = await newBucket();
  const { uploadId } = await client.initMultipartUpload('a');
  const parts = [];
  for (const number of [1, 2]) {
    const { etag } = await client.uploadPart('a', uploadId, number, Buffer.from('short'), 0, 5);
    parts.push({ number, etag });
  }
  await refused(client.completeMultipartUpload('a', uploadId, parts), 400, 'EntityTooSmall');
  assert.deepEqual((await client.listParts('a', uploadId)).parts.map((part) => part.ETag), parts.map((part) => part.etag));
  assert.deepEqual((await client.listUploads({})).uploads.map((upload) => upload.uploadId), [uploadId]);

  await client.abortMultipartUpload('a', uploadId);
  await refused(client.listParts('a', uploadId), 404, 'NoSuchUpload');
  assert.deepEqual((await client.listUploads({})).uploads, []);
  assert.deepEqual(await listed(client), []);
});

test('a copy in another bucket outlives its source, whatever the key', async () => {
  const [source, target] = [await newBucket(), await newBucket()];
  for (const key of ODD_KEYS) {
    await store(source, key);
    await target.copy('copy', key, source.name);
    await source.delete(key);
    assert.equal(await read(target, 'copy'), key);
  }
});

test('copying an object onto itself replaces its metadata', async () => {
  const client = await newBucket();
  await client.put('a', Buffer.from('text'), { meta: { colour: 'green' } });
  await client.putMeta('a', { shape: 'round' });
  assert.deepEqual((await client.head('a')).meta, { shape: 'round' });
  assert.equal(await read(client, 'a'), 'text');
});

test('an append must start at the end of an appendable object', async () => {
  const client = await newBucket();
  const { nextAppendPosition: position } = await client.append('log', Buffer.from('one'));
  await client.append('log', Buffer.from('two'), { position });
  await refused(client.append('log', Buffer.from('late'), { position }), 409, 'PositionNotEqualToLength');
  assert.equal(await read(client, 'log'), 'onetwo');

  await store(client, 'plain');
  await refused(client.append('plain', Buffer.from('more'), { position: 5 }), 409, 'ObjectNotAppendable');
});

test('tags are set by the upload, replaced and deleted', async () => {
  const client = await newBucket();
  const tags = async () => (await client.getObjectTagging('a')).tag;
  await client.put('a', Buffer.from('text'), { headers: { 'x-oss-tagging': 'stage=raw%20data' } });
  assert.deepEqual(await tags(), { stage: 'raw data' });
  await client.putObjectTagging('a', { owner: 'ops', tier: '1' });
  assert.deepEqual(await tags(), { owner: 'ops', tier: '1' });
  await client.deleteObjectTagging('a');
  assert.deepEqual(await tags(), {});
});

test("an object's ACL overrides its bucket's until it is set back to default", async () => {
  const client = await newBucket();
  await store(client, 'a');
  for (const [acl, status] of [['public-read', 200], ['default', 403]]) {
    await client.putACL('a', acl);
    assert.equal((await client.getACL('a')).acl, acl);
    assert.equal((await send('GET', `${IP}/${client.name}/a`)).status, status);
  }
});
