import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import {
  IP, LOCALHOST, ODD_KEYS, connect, listed, names, newBucket, read, refused, send, store,
} from './support.js';

const PRESIGNERS = {
  V1: (client, method, key) => client.signatureUrl(key, { method, expires: 60 }),
  V4: (client, method, key) => client.signatureUrlV4(method, 60, undefined, key),
};

for (const [version, presign] of Object.entries(PRESIGNERS)) {
  const signing = { endpoint: LOCALHOST, authorizationV4: version === 'V4' };

  describe(`signature ${version}`, () => {
    test('odd keys are signed, listed and deleted through headers', async () => {
      const client = await newBucket(signing);
      for (const key of ODD_KEYS) {
        await store(client, key);
        const page = await client.list({ prefix: key, 'encoding-type': 'url' });
        assert.deepEqual(names(page).map(decodeURIComponent), [key]);
        await client.delete(key);
      }
      assert.deepEqual(await listed(client), []);
    });

    test('odd keys are stored, read and deleted through URLs', async () => {
      const client = await newBucket(signing);
      for (const key of ODD_KEYS) {
        const call = async (method, body) => send(method, await presign(client, method, key), body);
        assert.equal((await call('PUT', key)).status, 200, key);
        assert.deepEqual(await call('GET'), { status: 200, text: key });
        assert.equal((await call('DELETE')).status, 204, key);
      }
      assert.deepEqual(await listed(client), []);
    });

    test('an empty parameter is accepted the way this SDK signs it', async () => {
      const client = await newBucket(signing);
      await store(client, 'a');
      assert.deepEqual(names(await client.list({ prefix: '', marker: '' })), ['a']);
    });

    test('a wrong secret, an unknown key or a URL for another method deletes nothing', async () => {
      const client = await newBucket(signing);
      const other = (keys) => connect({ ...signing, bucket: client.name, ...keys });
      await store(client, 'kept');

      await refused(other({ accessKeySecret: 'wrong' }).delete('kept'), 403, 'SignatureDoesNotMatch');
      await refused(other({ accessKeyId: 'nobody' }).delete('kept'), 403, 'InvalidAccessKeyId');
      const reply = await send('DELETE', await presign(client, 'GET', 'kept'));
      assert.equal(reply.status, 403);
      assert.match(reply.text, /<StringToSign>/);
      assert.equal(await read(client, 'kept'), 'kept');
    });
  });
}

test('a user deletes only what its policy names, and one refusal stops a whole batch', async () => {
  const root = await newBucket();
  const janitor = connect({ bucket: root.name, accessKeyId: 'janitor-key', accessKeySecret: 'janitor-secret' });
  await store(root, 'kept', 'tmp/a', 'tmp/b');

  await janitor.delete('tmp/a');
  await refused(janitor.delete('kept'), 403, 'AccessDenied');
  await refused(janitor.deleteMulti(['tmp/b', 'kept']), 403, 'AccessDenied');
  assert.deepEqual(await listed(root), ['kept', 'tmp/b']);
});

for (const [acl, statuses] of Object.entries({
  private: [403, 403],
  'public-read': [200, 403],
  'public-read-write': [200, 204],
})) {
  test(`a ${acl} bucket answers an anonymous read and delete with ${statuses.join(' and ')}`, async () => {
    const client = await newBucket();
    await store(client, 'a');
    await client.putBucketACL(client.name, acl);
    assert.equal((await client.getBucketACL(client.name)).acl, acl);

    const status = async (method) => (await send(method, `${IP}/${client.name}/a`)).status;
    assert.deepEqual([await status('GET'), await status('DELETE')], statuses);
  });
}
