import assert from 'node:assert/strict';
import { test } from 'node:test';
import { listed, newBucket, read, refused, store } from './support.js';

const idOf = ({ res }) => res.headers['x-oss-version-id'];
const isMarker = ({ res }) => res.headers['x-oss-delete-marker'] === 'true';
const write = async (client, text) => idOf(await client.put('doc', Buffer.from(text)));

async function versionedBucket() {
  const client = await newBucket();
  await client.putBucketVersioning(client.name, 'Enabled');
  return client;
}

async function history(client) {
  const page = await client.getBucketVersions();
  const ids = (entries) => entries.map((entry) => entry.versionId);
  return { versions: ids(page.objects), markers: ids(page.deleteMarker) };
}

test('a delete hides the key behind a marker, and deleting the marker restores it', async () => {
  const client = await versionedBucket();
  await write(client, 'one');
  const marker = await client.delete('doc');
  assert.ok(isMarker(marker));
  assert.deepEqual(await listed(client), []);
  await refused(client.get('doc', { versionId: idOf(marker) }), 405, 'MethodNotAllowed');

  assert.ok(isMarker(await client.delete('doc', { versionId: idOf(marker) })));
  assert.equal(await read(client, 'doc'), 'one');
});

test('deleting a version by id is permanent and uncovers the one before', async () => {
  const client = await versionedBucket();
  await write(client, 'one');
  const versionId = await write(client, 'two');
  const reply = await client.delete('doc', { versionId });
  assert.deepEqual([idOf(reply), isMarker(reply)], [versionId, false]);
  assert.equal(await read(client, 'doc'), 'one');
  await refused(client.get('doc', { versionId }), 404, 'NoSuchVersion');
});

test('an object older than versioning is deleted by the id null', async () => {
  const client = await newBucket();
  await store(client, 'doc');
  await client.putBucketVersioning(client.name, 'Enabled');
  const newer = await write(client, 'newer');
  assert.equal(idOf(await client.delete('doc', { versionId: 'null' })), 'null');
  assert.deepEqual(await history(client), { versions: [newer], markers: [] });
});

test('deleting twice while suspended leaves one null marker', async () => {
  const client = await versionedBucket();
  const kept = await write(client, 'kept');
  await client.putBucketVersioning(client.name, 'Suspended');
  assert.equal((await client.getBucketVersioning(client.name)).versionStatus, 'Suspended');
  assert.equal(await write(client, 'lost'), 'null');
  await client.delete('doc');
  await client.delete('doc');
  assert.deepEqual(await history(client), { versions: [kept], markers: ['null'] });
});

test('a batch reports the markers it makes and the versions and markers it removes', async () => {
  const client = await versionedBucket();
  const version = await write(client, 'one');
  const [made] = (await client.deleteMulti(['doc'])).deleted;
  const [marker] = (await history(client)).markers;
  assert.deepEqual(made, { Key: 'doc', DeleteMarker: 'true', DeleteMarkerVersionId: marker });

  const { deleted } = await client.deleteMulti([version, marker].map((versionId) => ({ key: 'doc', versionId })));
  assert.deepEqual(deleted, [{ Key: 'doc', VersionId: version }, { ...made, VersionId: marker }]);
  assert.deepEqual(await history(client), { versions: [], markers: [] });
});

test('only the newest version is the latest, across pages too', async () => {
  const client = await versionedBucket();
  const [first, second] = [await write(client, 'one'), await write(client, 'two')];
  const top = await client.getBucketVersions({ maxKeys: 1 });
  const rest = await client.getBucketVersions({
    keyMarker: top.nextKeyMarker,
    versionIdMarker: top.nextVersionIdMarker,
  });
  const seen = [...top.objects, ...rest.objects].map((entry) => [entry.versionId, entry.isLatest]);
  assert.deepEqual(seen, [[second, true], [first, false]]);
});
