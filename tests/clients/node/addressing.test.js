import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { IP, LOCALHOST, connect, listed, newBucket, read, store } from './support.js';

const STYLES = {
  'an IP, the bucket only in a made-up Host': { endpoint: IP },
  'an IP with sldEnable, the bucket in Host and path': { endpoint: IP, sldEnable: true },
  'localhost as a virtual host': { endpoint: LOCALHOST },
  'localhost with sldEnable': { endpoint: LOCALHOST, sldEnable: true },
  'the proxy setting and a fixed OSS endpoint': {
    endpoint: 'http://oss-cn-hangzhou.aliyuncs.com',
    enableProxy: true,
    proxy: IP,
  },
};

for (const [style, address] of Object.entries(STYLES)) {
  for (const authorizationV4 of [false, true]) {
    describe(`${style}, signed with ${authorizationV4 ? 'V4' : 'V1'}`, () => {
      test('a bucket is made, filled, emptied and deleted', async () => {
        const client = await newBucket({ ...address, authorizationV4 });
        const found = async () => (await client.listBuckets({ prefix: client.name })).buckets ?? [];
        await store(client, 'dir/a b+c.txt', 'other');
        assert.equal(await read(client, 'dir/a b+c.txt'), 'dir/a b+c.txt');
        assert.equal((await found())[0].name, client.name);

        await client.delete('dir/a b+c.txt');
        assert.deepEqual(await listed(client), ['other']);
        await client.deleteMulti(['other']);
        assert.equal((await client.deleteBucket(client.name)).res.status, 204);
        assert.deepEqual(await found(), []);
      });

      test("a key that starts with its bucket's name stays a separate key", async () => {
        const client = await newBucket({ ...address, authorizationV4 });
        const plain = connect({ endpoint: LOCALHOST, sldEnable: true, bucket: client.name });
        await store(client, 'key', `${client.name}/key`);
        assert.deepEqual(await listed(plain), ['key', `${client.name}/key`]);

        await client.delete(`${client.name}/key`);
        assert.deepEqual(await listed(plain), ['key']);
      });
    });
  }
}
