// Temporary credentials from the SDK's own STS client.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import OSS from 'ali-oss';
import { IP, LOCALHOST, connect, listed, newBucket, read, refused, send, store } from './support.js';

const ROLE = 'acs:ram::1000000000000001:role/app';

async function assumeRole({ key = 'localoss', secret = 'localoss-secret', policy, seconds = 900 } = {}) {
  const sts = new OSS.STS({ endpoint: IP, accessKeyId: key, accessKeySecret: secret });
  return (await sts.assumeRole(ROLE, policy, seconds, 'tests')).credentials;
}

const using = (credentials, bucket, options) => connect({
  bucket: bucket.name,
  accessKeyId: credentials.AccessKeyId,
  accessKeySecret: credentials.AccessKeySecret,
  stsToken: credentials.SecurityToken,
  refreshSTSToken: () => assert.fail('the credentials were not to be refreshed'),
  refreshSTSTokenInterval: 900_000,
  ...options,
});

const allowing = (Action, Resource) => ({ Version: '1', Statement: [{ Effect: 'Allow', Action, Resource }] });

for (const version of ['V1', 'V4']) {
  test(`temporary credentials sign ${version} headers and URLs`, async () => {
    const root = await newBucket();
    const credentials = await assumeRole();
    assert.match(credentials.AccessKeyId, /^STS\./);
    const client = using(credentials, root, { endpoint: LOCALHOST, authorizationV4: version === 'V4' });

    await store(client, 'a');
    assert.equal(await read(root, 'a'), 'a');
    const url = version === 'V4'
      ? await client.signatureUrlV4('DELETE', 60, undefined, 'a')
      : client.signatureUrl('a', { method: 'DELETE' });
    assert.equal((await send('DELETE', url)).status, 204);
    assert.deepEqual(await listed(root), []);
  });
}

test("the expiry is the duration asked for, counted by the server's clock", async () => {
  const before = Math.floor(Date.now() / 1000) * 1000;
  const { Expiration } = await assumeRole({ seconds: 1800 });
  const issued = Date.parse(Expiration) - 1_800_000;
  assert.ok(before <= issued && issued <= Date.now(), Expiration);
});

test('a session policy narrows what the caller may do', async () => {
  const root = await newBucket();
  await store(root, 'kept', 'tmp/a');
  const policy = allowing('oss:DeleteObject', `acs:oss:*:*:${root.name}/tmp/*`);
  const client = using(await assumeRole({ policy }), root);

  await refused(client.get('tmp/a'), 403, 'AccessDenied');
  await refused(client.delete('kept'), 403, 'AccessDenied');
  await client.delete('tmp/a');
  assert.deepEqual(await listed(root), ['kept']);
});

test('a session policy never widens what the caller may do', async () => {
  const root = await newBucket();
  await store(root, 'kept', 'tmp/a');
  const caller = { key: 'delegate-key', secret: 'delegate-secret' };
  const client = using(await assumeRole({ ...caller, policy: allowing('oss:*', '*') }), root);

  await refused(client.delete('kept'), 403, 'AccessDenied');
  await client.delete('tmp/a');
  assert.deepEqual(await listed(root), ['kept']);
});

test('a temporary key is refused without its own token', async () => {
  const root = await newBucket();
  const [mine, other] = [await assumeRole(), await assumeRole()];
  for (const [stsToken, code] of [
    [undefined, 'InvalidAccessKeyId'],
    ['nonsense', 'InvalidSecurityToken'],
    [other.SecurityToken, 'AccessKeyIdAndSecurityTokenNotMatch'],
  ]) {
    await refused(store(using(mine, root, { stsToken, refreshSTSToken: undefined }), 'a'), 403, code);
  }
  assert.deepEqual(await listed(root), []);
});

test('a wrong secret gets no credentials', async () => {
  await assert.rejects(assumeRole({ secret: 'wrong' }), { code: 'SignatureDoesNotMatch' });
});
