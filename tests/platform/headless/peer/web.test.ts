import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { poetProxyRoutes } from '../../../../src/platform/headless/peer/web/poet-proxy.ts';
import { RateLimit } from '../../../../src/platform/headless/peer/web/rate-limit.ts';
import { jsonReply } from '../../../../src/platform/headless/peer/web/routes.ts';
import { appRoute } from '../../../../src/platform/headless/peer/web/static-app.ts';
import { mockServer, post, rawRequest, serve } from './support.ts';

const root = mkdtempSync(join(tmpdir(), 'meshlight-web-'));
mkdirSync(join(root, 'app/assets'), { recursive: true });
for (const name of ['app/index.html', 'app/assets/node-1a.js', 'app/.hidden', 'private.txt'])
  writeFileSync(join(root, name), `content of ${name}`);
afterAll(() => rmSync(root, { recursive: true }));

const echo = () => ({
  name: 'echo',
  method: 'POST',
  path: /^\/echo$/,
  answer: async ({ json, client, baseUrl }) => jsonReply({ body: await json(), client, baseUrl }),
});

describe('the app', () => {
  it('is served with its types, and cached for good only under a hashed name', async () => {
    const url = await serve([appRoute(join(root, 'app'))]);
    const [page, script] = await Promise.all(
      ['/?x=1', '/assets/node-1a.js'].map((path) => rawRequest(url, path)),
    );
    expect(page.body).toBe('content of app/index.html');
    expect(page.headers).toMatchObject({
      'content-type': 'text/html; charset=utf-8',
      'cache-control': 'no-cache',
    });
    expect(page.headers).not.toHaveProperty('access-control-allow-origin');
    expect(script.headers['content-type']).toMatch(/^text\/javascript/);
    expect(script.headers['cache-control']).toMatch(/immutable/);
    expect((await rawRequest(url, '/', { headers: { 'if-none-match': page.headers.etag } })).status).toBe(
      304,
    );
  });

  it('gives nothing from outside its folder', async () => {
    const url = await serve([appRoute(join(root, 'app'))]);
    const ups = ['/../', '/%2e%2e/', '/assets/../../', '/..%2f', '/..\\', `/${root}/`];
    for (const path of [...ups.map((up) => `${up}private.txt`), '/.hidden', '/assets', '/%00', '/%'])
      expect([path, (await rawRequest(url, path)).status]).toEqual([path, 404]);
  });
});

describe('the server', () => {
  it('opens an API to any origin, and names the method of a route', async () => {
    const url = await serve([echo()]);
    const preflight = await rawRequest(url, '/echo', { method: 'OPTIONS' });
    expect(preflight).toMatchObject({ status: 204, headers: { 'access-control-allow-origin': '*' } });
    expect(await rawRequest(url, '/echo')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
    expect((await rawRequest(url, '/other')).status).toBe(404);
  });

  it('refuses a body that is too large, announced or not, or is not JSON', async () => {
    const url = await serve([echo()]);
    const large = 'x'.repeat(17_000);
    expect((await post(`${url}/echo`, large)).status).toBe(413);
    expect((await rawRequest(url, '/echo', { method: 'POST', body: large })).status).toBe(413);
    expect((await rawRequest(url, '/echo', { method: 'POST', body: '{' })).status).toBe(400);
  });

  it('asks callers to come back while it starts, and when they are too fast', async () => {
    expect(await rawRequest(await serve(null), '/')).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
    });
    const url = await serve([{ ...echo(), limit: new RateLimit(1e-6, 2) }]);
    const statuses = [];
    for (let i = 0; i < 3; i++) statuses.push((await post(`${url}/echo`, 1)).status);
    expect(statuses).toEqual([200, 200, 429]);
  });

  it('believes a proxy only when it is told of one', async () => {
    const headers = { 'x-forwarded-for': '192.0.2.1, 192.0.2.2' };
    const [direct, publicUrl] = [await serve([echo()]), 'https://mesh.example/net'];
    const proxied = await serve([echo()], { publicUrl });
    const answers = await Promise.all(
      [direct, proxied].map(async (url) => (await post(`${url}/echo`, 1, headers)).json()),
    );
    expect(answers).toEqual([
      { body: 1, client: '127.0.0.1', baseUrl: direct },
      { body: 1, client: '192.0.2.2', baseUrl: publicUrl },
    ]);
  });
});

describe('the PoET proxy', () => {
  const proxyTo = ({ url }) => serve(poetProxyRoutes([`${url}/base`], new AbortController().signal));

  it('passes on the route, the body and the status, but no query, header or type', async () => {
    const poet = await mockServer((request, response) =>
      request.pipe(response.writeHead(409, { 'content-type': 'text/html', 'set-cookie': 'a=b' })),
    );
    const reply = await post(
      `${await proxyTo(poet)}/poet-proxy/0/v1/submit?x=1`,
      { nonce: '1' },
      { cookie: 'c=d' },
    );
    expect([reply.status, await reply.json()]).toEqual([409, { nonce: '1' }]);
    const headers = ['content-type', 'set-cookie', 'access-control-allow-origin'].map((name) =>
      reply.headers.get(name),
    );
    expect(headers).toEqual(['application/json', null, '*']);
    expect(poet.requests.map(({ url, headers }) => [url, headers.cookie])).toEqual([
      ['/base/v1/submit', undefined],
    ]);
  });

  it('reaches no other route or server, and follows no redirect', async () => {
    const other = await mockServer((_, response) => response.end('{}'));
    const poet = await mockServer((_, response) => response.writeHead(307, { location: other.url }).end());
    const url = await proxyTo(poet);
    const paths = [
      '1/v1/info',
      '0/v1/other',
      '0/v1/proofs/../../x',
      '0/v1/proofs/1%2f..',
      `${other.url}/v1/info`,
    ];
    for (const path of paths)
      expect([path, (await rawRequest(url, `/poet-proxy/${path}`)).status]).toEqual([path, 404]);
    expect((await rawRequest(url, `${other.url}/poet-proxy/0/v1/info`)).status).toBe(404);
    expect(poet.requests).toHaveLength(0);
    expect((await rawRequest(url, '/poet-proxy/0/v1/info')).status).toBe(502);
    expect([poet.requests.length, other.requests.length]).toEqual([1, 0]);
  });
});
