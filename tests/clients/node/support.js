// Clients, buckets and assertions that the test files share.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import http from 'node:http';
import OSS from 'ali-oss';

export const port = process.env.OSS_PORT;
assert.ok(port, 'OSS_PORT is unset: start these tests with ./run');

export const IP = `http://127.0.0.1:${port}`;
export const LOCALHOST = `http://localhost:${port}`;
export const ODD_KEYS = ['three   spaces', ' ', 'a&lt;a', 'äöü', '&#01;', '+.pdf', '中文.txt', '%7B'];

// Not every resolver maps BUCKET.localhost to loopback.
const agent = new http.Agent({
  lookup: (_host, { all }, done) =>
    all ? done(null, [{ address: '127.0.0.1', family: 4 }]) : done(null, '127.0.0.1', 4),
});

export function connect(options = {}) {
  return new OSS({
    endpoint: IP,
    accessKeyId: 'localoss',
    accessKeySecret: 'localoss-secret',
    timeout: 20_000,
    agent,
    ...options,
  });
}

/** A client bound to a new bucket, with the bucket's name in `name`. */
export async function newBucket(options = {}) {
  const name = `node-${randomUUID()}`;
  const client = connect({ bucket: name, ...options });
  await client.putBucket(name);
  return Object.assign(client, { name });
}

/** Stores each key with its own name as content. */
export async function store(client, ...keys) {
  for (const key of keys) await client.put(key, Buffer.from(key));
}

export const read = async (client, key, options) => String((await client.get(key, options)).content);
export const names = (page) => page.objects.map((object) => object.name);
export const listed = async (client) => names(await client.list({ 'max-keys': 1000 }));
export const refused = (call, status, code) => assert.rejects(call, { status, code });

/** Sends an unsigned or presigned request, and gives the reply's status and text. */
export function send(method, url, body) {
  return new Promise((resolve, reject) => {
    const options = { method, agent, signal: AbortSignal.timeout(20_000) };
    const request = http.request(url, options, (reply) => {
      reply.toArray().then((chunks) => {
        resolve({ status: reply.statusCode, text: String(Buffer.concat(chunks)) });
      }, reject);
    });
    request.on('error', reject).end(body);
  });
}
