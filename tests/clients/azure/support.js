// The account that the server's log announces, and what the test files share.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { ShareServiceClient } from '@azure/storage-file-share';

assert.ok(process.env.SERVER_LOG, 'SERVER_LOG is unset: start these tests with ./run');
const log = readFileSync(process.env.SERVER_LOG, 'utf8');
const [, connectionString] = log.match(/Azure Files connection string: (\S+)/);

export const ONE_TRY = { retryOptions: { maxTries: 1 } };
export const service = ShareServiceClient.fromConnectionString(connectionString, ONE_TRY);
assert.equal(new URL(service.url).hostname, '127.0.0.1');

export const fileAt = (share, path) => share.rootDirectoryClient.getFileClient(path);
export const read = async (file, ...span) => text((await file.download(...span)).readableStreamBody);

/** A new share. A path that ends in `/` becomes a directory, and a file holds its own path. */
export async function newShare(...paths) {
  const { shareClient } = await service.createShare(`node-${randomUUID()}`);
  for (const path of paths) {
    if (path.endsWith('/')) await shareClient.createDirectory(path.slice(0, -1));
    else await fileAt(shareClient, path).uploadData(Buffer.from(path));
  }
  return shareClient;
}

export async function names(share, path = '') {
  const entries = await Array.fromAsync(share.getDirectoryClient(path).listFilesAndDirectories());
  return entries.map((entry) => entry.name).sort();
}

export const refused = (call, status, code) =>
  assert.rejects(call, (error) => {
    assert.deepEqual([error.statusCode, error.details?.errorCode], [status, code]);
    return true;
  });
