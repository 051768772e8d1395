import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { names, newBucket, read, refused, store } from './support.js';

test('a bucket describes itself and is not deleted while it holds an object', async () => {
  const client = await newBucket();
  await store(client, 'a');
  assert.equal((await client.getBucketInfo(client.name)).bucket.Name, client.name);
  assert.equal((await client.getBucketLocation(client.name)).location, 'oss-cn-hangzhou');
  await refused(client.deleteBucket(client.name), 409, 'BucketNotEmpty');
});

test('a chunked upload is stored whole, with its MD5 as ETag', async () => {
  const client = await newBucket();
  const chunks = [1, 2, 3].map((byte) => Buffer.alloc(700_000, byte));
  const whole = Buffer.concat(chunks);
  const { res } = await client.putStream('large', Readable.from(chunks, { objectMode: false }));
  assert.equal(res.headers.etag, `"${createHash('md5').update(whole).digest('hex').toUpperCase()}"`);
  assert.ok(whole.equals((await client.get('large')).content));
});

test('Head and GetObjectMeta describe the stored object', async () => {
  const client = await newBucket();
  await client.put('digits', Buffer.from('123456789'), { meta: { colour: 'green' } });
  const head = await client.head('digits');
  assert.deepEqual(head.meta, { colour: 'green' });
  assert.equal(head.res.headers['x-oss-hash-crc64ecma'], '11051210869376104954');
  assert.equal((await client.getObjectMeta('digits')).res.headers['content-length'], '9');
});

test('reads honour ranges and conditions', async () => {
  const client = await newBucket();
  const { etag } = (await client.put('digits', Buffer.from('0123456789'))).res.headers;
  const get = (headers) => client.get('digits', { headers });
  assert.equal(await read(client, 'digits', { headers: { Range: 'bytes=2-4' } }), '234');
  assert.equal((await get({ Range: 'bytes=5-99' })).res.status, 200);
  assert.equal((await get({ 'If-None-Match': etag })).res.status, 304);
  await refused(get({ 'If-Match': '"other"' }), 412, 'PreconditionFailed');
});

test('a delimiter groups keys, and a key may share its name with a group', async () => {
  const client = await newBucket();
  await store(client, 'file_1', 'file_1/file_2', 'file_1/file_3');
  const page = await client.listV2({ delimiter: '/' });
  assert.deepEqual([names(page), page.prefixes, page.keyCount], [['file_1'], ['file_1/'], 2]);
});

for (const [call, next] of Object.entries({
  list: (page) => ({ marker: page.nextMarker }),
  listV2: (page) => ({ 'continuation-token': page.nextContinuationToken }),
})) {
  test(`deleting each page of ${call} before the next skips nothing`, async () => {
    const client = await newBucket();
    await store(client, ...'abcde');
    let resume = {};
    for (const expected of ['ab', 'cd', 'e']) {
      const page = await client[call]({ 'max-keys': 2, ...resume });
      assert.deepEqual([names(page), page.isTruncated], [[...expected], expected !== 'e']);
      await client.deleteMulti(names(page));
      resume = next(page);
    }
  });
}
